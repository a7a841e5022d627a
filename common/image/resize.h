/* Changing a picture's size, and setting pictures side by side. */
#pragma once

#include "base/machine.h"
#include "image/image.h"

/* Each pixel of `to`, a whole picture of the given size, is the mean of a box of `from`'s pixels.
 * A mask becomes grey, and what lies outside a window is black. */
void pc_image_resize(const struct pc_image *from, int width, int height, struct pc_image *to);

/* The same, by a whole factor, so that neither side is longer than `most`. */
void pc_image_shrink(const struct pc_image *from, int most, struct pc_image *to);

/* Copies a whole picture into another of its kind, where it must fit. */
void pc_image_paste(const struct pc_image *from, int left, int top, struct pc_image *to);

PC_DECLARE_KERNEL(pc_resize_kernel, const struct pc_image *from, struct pc_image *to);
