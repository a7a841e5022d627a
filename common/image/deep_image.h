/* A picture at its file's full depth, and with its alpha. Eight bits would lose a mask of 0 and 1
 * that is stored in sixteen. */
#pragma once

#include "base/error.h"
#include "image/image.h"

/* Starts zeroed; free `values`. */
struct pc_deep_image {
    int colours; /* 1 or 3 */
    bool has_alpha;
    uint16_t *values; /* from 0 to 65535, pixel by pixel, alpha last */
};

static inline int pc_deep_image_channels(const struct pc_deep_image *deep)
{
    return deep->colours + deep->has_alpha;
}

/* Fills the image's window, which the samples match, with a picture or with the kind of mask. A
 * mask is the alpha, unless all is opaque. */
bool pc_deep_image_convert(const struct pc_deep_image *deep, enum pc_read_as kind,
                           struct pc_image *image, struct pc_error *err);

/* Gives false. */
bool pc_fail_opaque(struct pc_error *err);
