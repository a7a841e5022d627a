/* RGB to the planes that codecs take. */
#pragma once

#include "base/machine.h"
#include "image/image.h"

enum pc_yuv {
    PC_YUV_VIDEO,  /* BT.709, with Y from 16 to 235 */
    PC_YUV_HALVED, /* the same, with U and V the mean of each 2 x 2 pixels; the size must be even */
    PC_YUV_JPEG,   /* BT.601 over the full range */
};

PC_DECLARE_KERNEL(pc_yuv_kernel, const struct pc_image *picture, enum pc_yuv kind,
                  uint8_t *const planes[3], const int strides[3]);

static inline void pc_rgb_to_yuv(const struct pc_image *picture, enum pc_yuv kind,
                                 uint8_t *const planes[3], const int strides[3])
{
    PC_DISPATCH(pc_yuv_kernel)(picture, kind, planes, strides);
}
