#include "tracking/sightings.h"

#include <sys/stat.h>

#include "io/camera/calibration.h"

/* Going backwards, a run of frames is decoded onto the spool and taken off again. A longer run
 * wastes less on decoding from the key frame before it. */
static const double MOST_SPOOLED_BYTES = 4e9;

static void close_sources(struct pc_sightings *sightings)
{
    pc_footage_close(sightings->footage);
    pc_image_stream_close(sightings->mask_stream);
    sightings->footage = NULL;
    sightings->mask_stream = NULL;
}

static bool open_sources(struct pc_sightings *sightings, struct pc_span frames,
                         struct pc_error *err)
{
    const struct pc_sighting_paths *paths = &sightings->paths;
    close_sources(sightings);
    sightings->footage = pc_footage_open_either(paths->take, paths->pictures, PC_FOOTAGE_PICTURES,
                                                &sightings->cameras, frames, err);
    if (sightings->footage)
        pc_footage_foresee(sightings->footage);
    if (sightings->footage && paths->masks) {
        sightings->mask_stream = pc_image_stream_open(paths->masks, PC_AS_MASKS, frames, err);
        sightings->masks = &sightings->mask_views;
    }
    return !pc_failed(err);
}

bool pc_sightings_open(struct pc_sightings *sightings, const struct pc_sighting_paths *paths,
                       struct pc_span frames, struct pc_error *err)
{
    sightings->paths = *paths;
    sightings->unread = frames;
    return pc_read_take_calibration(paths->take, paths->cameras, paths->only, &sightings->cameras,
                                    err) &&
           (sightings->backwards || open_sources(sightings, frames, err));
}

void pc_sightings_close(struct pc_sightings *sightings)
{
    close_sources(sightings);
    pc_spool_free(&sightings->spool);
    pc_image_set_free(&sightings->pictures);
    pc_image_set_free(&sightings->mask_views);
    pc_cameras_free(&sightings->cameras);
}

static bool read_next(struct pc_sightings *sightings, struct pc_error *err)
{
    return pc_footage_read(sightings->footage, &sightings->pictures, err) &&
           (!sightings->masks ||
            pc_read_views_at(sightings->mask_stream, &sightings->cameras, sightings->pictures.frame,
                             &sightings->mask_views, err));
}

static bool is_pipe(const char *path)
{
    struct stat about;
    return path && (stat(path, &about) != 0 || !(S_ISREG(about.st_mode) || S_ISDIR(about.st_mode)));
}

static bool spool_last_unread(struct pc_sightings *sightings, struct pc_error *err)
{
    struct pc_span run = sightings->unread;
    double room = MOST_SPOOLED_BYTES / (3 * pc_cameras_pixels(&sightings->cameras));
    if (room < run.last - run.first && !is_pipe(sightings->paths.pictures) &&
        !is_pipe(sightings->paths.masks))
        run.first = run.last - (int)room;
    sightings->unread.last = run.first - 1;
    bool goes_on = open_sources(sightings, run, err);
    while (goes_on && read_next(sightings, err))
        goes_on = pc_spool_push_views(&sightings->spool, &sightings->mask_views, err) &&
                  pc_spool_push_views(&sightings->spool, &sightings->pictures, err);
    close_sources(sightings);
    return !pc_failed(err);
}

static bool read_previous(struct pc_sightings *sightings, struct pc_error *err)
{
    if (!sightings->spool.size && sightings->unread.first <= sightings->unread.last &&
        !spool_last_unread(sightings, err))
        return false;
    return pc_spool_pop_views(&sightings->spool, &sightings->pictures, err) &&
           pc_spool_pop_views(&sightings->spool, &sightings->mask_views, err);
}

bool pc_sightings_read(struct pc_sightings *sightings, struct pc_error *err)
{
    if (!(sightings->backwards ? read_previous : read_next)(sightings, err))
        return false;
    sightings->frame = sightings->pictures.frame;
    return true;
}
