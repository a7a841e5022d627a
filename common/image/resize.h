/* Changing a picture's size, and setting pictures side by side. */
#pragma once

#include "base/machine.h"
#include "image/image.h"

/* Each pixel of `to`, a whole picture of the given size, is the mean of a box of `from`'s pixels.
 * A mask becomes grey, and what lies outside a window is black. */
void pc_image_resize(const struct pc_image *from, int width, int height, struct pc_image *to);

/* The same for a part of it, which may reach past its sides. Of a picture that is still in its
 * decoder's planes, those are resized where they allow it, so that few pixels are converted. */
void pc_image_resize_part(const struct pc_image *from, struct pc_window part, int width, int height,
                          struct pc_image *to);

/* The whole, by a whole factor, so that neither side is longer than `most`. */
void pc_image_shrink(const struct pc_image *from, int most, struct pc_image *to);

/* Copies a whole picture into another of its kind, where it must fit. */
void pc_image_paste(const struct pc_image *from, int left, int top, struct pc_image *to);

/* A rectangle of pixels that are black but for a window of them. */
struct pc_resize_source {
    int width, height, channels;
    struct pc_window window;
    const uint8_t *pixels; /* of the window */
    ptrdiff_t stride;      /* in bytes */
};

PC_DECLARE_KERNEL(pc_resize_kernel, const struct pc_resize_source *from, int width, int height,
                  uint8_t *to);
