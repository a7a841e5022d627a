#include "io/sightings.h"

#include "io/calibration.h"

bool pc_sightings_open(struct pc_sightings *sightings, const struct pc_sighting_paths *paths,
                       struct pc_span frames, struct pc_error *err)
{
    if (pc_read_take_calibration(paths->take, paths->cameras, paths->only, &sightings->rig, err))
        sightings->footage = pc_footage_open_either(
            paths->take, paths->pictures, PC_FOOTAGE_PICTURES, &sightings->rig, frames, err);
    if (sightings->footage && paths->masks) {
        sightings->mask_stream = pc_image_stream_open(paths->masks, PC_AS_MASKS, frames, err);
        sightings->masks = &sightings->mask_views;
    }
    return !pc_failed(err);
}

void pc_sightings_close(struct pc_sightings *sightings)
{
    pc_footage_close(sightings->footage);
    pc_image_stream_close(sightings->mask_stream);
    pc_views_free(&sightings->pictures);
    pc_views_free(&sightings->mask_views);
    pc_rig_free(&sightings->rig);
}

bool pc_sightings_read(struct pc_sightings *sightings, struct pc_error *err)
{
    return pc_footage_read(sightings->footage, &sightings->pictures, err) &&
           (!sightings->masks ||
            pc_read_views_at(sightings->mask_stream, &sightings->rig, sightings->pictures.frame,
                             &sightings->mask_views, err));
}
