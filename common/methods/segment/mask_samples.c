#include "methods/segment/mask_samples.h"

#include "image/resize.h"
#include "io/image/image_stream.h"
#include "methods/segment/soft_masks.h"

/* The others' memory is kept, to be used again. */
static void keep_every_second(struct pc_mask_samples *samples)
{
    samples->count /= 2;
    for (int i = 1; i < samples->count; i++) {
        struct pc_image_set dropped = samples->thumbnails[i];
        samples->thumbnails[i] = samples->thumbnails[2 * i];
        samples->thumbnails[2 * i] = dropped;
    }
}

static void add_frame(struct pc_mask_samples *samples, const struct pc_image_set *soft_masks)
{
    struct pc_image_set *thumbnails = &samples->thumbnails[samples->count++];
    pc_image_set_shape(thumbnails, soft_masks->count);
    thumbnails->frame = soft_masks->frame;
    for (int c = 0; c < soft_masks->count; c++)
        pc_image_shrink(&soft_masks->images[c], PC_STAGE_THUMBNAIL_SIDE, &thumbnails->images[c]);
}

bool pc_read_mask_samples(const char *path, const struct pc_cameras *cameras, struct pc_span frames,
                          struct pc_mask_samples *samples, struct pc_error *err)
{
    struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_STORED, frames, err);
    struct pc_image_set soft_masks = {0};
    for (int stride = 1; pc_read_views(in, cameras, &soft_masks, err) &&
                         pc_check_soft_masks(&soft_masks, path, err);) {
        if (!pc_shows_anyone(&soft_masks) && samples->empty_count++ == 0)
            samples->first_empty = soft_masks.frame;
        if (samples->frame_count++ % stride)
            continue;
        if (samples->count == PC_MAX_STAGE_FRAMES) {
            keep_every_second(samples);
            stride *= 2;
        }
        add_frame(samples, &soft_masks);
    }
    pc_image_set_free(&soft_masks);
    pc_image_stream_close(in);
    return !pc_failed(err);
}

void pc_mask_samples_free(struct pc_mask_samples *samples)
{
    for (int i = 0; i < PC_MAX_STAGE_FRAMES; i++)
        pc_image_set_free(&samples->thumbnails[i]);
}
