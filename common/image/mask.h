/* Masks: making them from pictures, cropping them, and packing them into bits. */
#pragma once

#include "image/image.h"

/* Turns any image into a mask: above half the brightest value is the subject. */
void pc_image_to_mask(struct pc_image *image);

/* Shrinks the window to the subject's box, which is empty if there is no subject. */
void pc_mask_crop(struct pc_image *mask);

/* Grows the window back to the whole picture. */
void pc_mask_uncrop(struct pc_image *mask);

long pc_mask_area(const struct pc_image *mask);
long pc_shared_area(const struct pc_image *first, const struct pc_image *second);

/* Rows of bits, as PBM and TIFF hold them: the first pixel in the top bit, each row starting a new
 * byte. `subject_bit` is the value that the subject has there. */
static inline size_t pc_packed_row_bytes(int width)
{
    return ((size_t)width + 7) / 8;
}

void pc_mask_pack(const struct pc_image *mask, bool subject_bit, uint8_t *bits);

/* The bits fill mask->window, and the mask's full size is set. With `crop`, only the subject's box
 * is unpacked, to within a byte on either side. */
void pc_mask_unpack(struct pc_image *mask, const uint8_t *bits, bool subject_bit, bool crop);

/* Pixels of the subject in one row, counted from the corner of mask->window. */
struct pc_mask_run {
    int row, start, end;
};

/* The same from runs, in the order of their rows. The box is then exact. */
void pc_mask_from_runs(struct pc_image *mask, const struct pc_mask_run *runs, int count, bool crop);
