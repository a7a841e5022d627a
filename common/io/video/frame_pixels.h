/* From FFmpeg's frames to our images. */
#pragma once

#include <libavutil/frame.h>

#include "image/deep_image.h"
#include "image/turn.h"

/* Starts zeroed. */
struct pc_converter {
    struct SwsContext *scaler;
    int made_for[5]; /* width, height, pixel format, colour space and range */
    struct pc_deep_image samples;
    uint16_t *row;
};

void pc_converter_free(struct pc_converter *converter);

/* Gives RGB, grey or a mask, whichever is nearest to `kind` without losing what it needs. HDR
 * pictures are tone-mapped. */
bool pc_convert_frame(struct pc_converter *converter, const AVFrame *frame, enum pc_read_as kind,
                      struct pc_image *image, struct pc_error *err);

/* Of a display matrix, which may be NULL. */
enum pc_turn pc_display_matrix_turn(const void *matrix);

/* Resamples a picture, or a mask, to another full size. */
void pc_rescale(struct pc_image *image, int width, int height);
