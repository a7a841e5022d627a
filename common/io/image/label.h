/* The comment that a picture carries in Netpbm and TIFF files:
 *     frame 12 camera cam3 window LEFT TOP FULL_WIDTH FULL_HEIGHT
 * Each of the three parts is optional. */
#pragma once

#include "base/error.h"
#include "image/image.h"

enum { PC_LABEL_SIZE = PC_NAME_SIZE + 96 };

void pc_format_label(const struct pc_image *image, char label[PC_LABEL_SIZE]);

/* Checks the size that a file claims, and sets all of the image but its kind and pixels. A comment
 * that is not ours leaves it whole, with no camera and a frame of -1. */
bool pc_apply_label(struct pc_image *image, long width, long height, const char *label,
                    struct pc_error *err);

/* No format holds an empty picture, so an empty window is stored as one blank pixel. */
const struct pc_image *pc_nonempty_image(const struct pc_image *image,
                                         struct pc_image *placeholder);
