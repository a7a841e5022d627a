#include "methods/segment/sightings.h"

#include "image/resize.h"
#include "io/image/image_stream.h"
#include "methods/segment/soft_masks.h"

/* The others' memory is kept, to be used again. */
static void keep_every_second(struct pc_sightings *sightings)
{
    sightings->count /= 2;
    for (int i = 1; i < sightings->count; i++) {
        struct pc_image_set dropped = sightings->thumbnails[i];
        sightings->thumbnails[i] = sightings->thumbnails[2 * i];
        sightings->thumbnails[2 * i] = dropped;
    }
}

static void add_frame(struct pc_sightings *sightings, const struct pc_image_set *soft_masks)
{
    struct pc_image_set *thumbnails = &sightings->thumbnails[sightings->count++];
    pc_image_set_shape(thumbnails, soft_masks->count);
    thumbnails->frame = soft_masks->frame;
    for (int c = 0; c < soft_masks->count; c++)
        pc_image_shrink(&soft_masks->images[c], PC_STAGE_THUMBNAIL_SIDE, &thumbnails->images[c]);
}

bool pc_read_sightings(const char *path, const struct pc_cameras *cameras, struct pc_span frames,
                       struct pc_sightings *sightings, struct pc_error *err)
{
    struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_STORED, frames, err);
    struct pc_image_set soft_masks = {0};
    for (int stride = 1; pc_read_views(in, cameras, &soft_masks, err) &&
                         pc_check_soft_masks(&soft_masks, path, err);) {
        if (!pc_shows_anyone(&soft_masks) && sightings->empty_count++ == 0)
            sightings->first_empty = soft_masks.frame;
        if (sightings->frame_count++ % stride)
            continue;
        if (sightings->count == PC_MAX_STAGE_FRAMES) {
            keep_every_second(sightings);
            stride *= 2;
        }
        add_frame(sightings, &soft_masks);
    }
    pc_image_set_free(&soft_masks);
    pc_image_stream_close(in);
    return !pc_failed(err);
}

void pc_sightings_free(struct pc_sightings *sightings)
{
    for (int i = 0; i < PC_MAX_STAGE_FRAMES; i++)
        pc_image_set_free(&sightings->thumbnails[i]);
}
