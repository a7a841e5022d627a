/* RGB to the planes that video codecs take: BT.709, with Y from 16 to 235. */
#pragma once

#include "base/machine.h"
#include "image/image.h"

/* With `halve_chroma`, U and V hold the mean of each 2 x 2 pixels, and the size must be even. */
PC_DECLARE_KERNEL(pc_yuv_kernel, const struct pc_image *picture, bool halve_chroma,
                  uint8_t *const planes[3], const int strides[3]);

static inline void pc_rgb_to_yuv(const struct pc_image *picture, bool halve_chroma,
                                 uint8_t *const planes[3], const int strides[3])
{
    PC_DISPATCH(pc_yuv_kernel)(picture, halve_chroma, planes, strides);
}
