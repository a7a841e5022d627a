/* The planes that codecs give to RGB, with the same bytes on every machine. Chroma is not
 * interpolated. */
#pragma once

#include "base/machine.h"
#include "image/image.h"
#include "math/matrix.h"

enum pc_transfer { PC_SDR, PC_HLG, PC_PQ };

struct pc_yuv_planes {
    const uint8_t *planes[3];
    int strides[3];       /* in bytes */
    int depth;            /* samples of over 8 bits take two bytes */
    int x_shift, y_shift; /* chroma is subsampled by two to these powers; the first is 0 or 1 */

    /* RGB from 0 to 1 is this matrix times the samples less `zero`. */
    pc_mat3 rgb_from_yuv;
    pc_vec3 zero;

    /* HDR is tone-mapped, as image/tone_map_lanes.h describes. */
    enum pc_transfer transfer;
    pc_mat3 bt709_from_own; /* between primaries */
};

PC_DECLARE_KERNEL(pc_from_yuv_kernel, const struct pc_yuv_planes *yuv, struct pc_image *picture);

/* Fills the window of an RGB picture that has the size of the first plane. Its left side must not
 * split a sample of chroma. */
static inline void pc_yuv_to_rgb(const struct pc_yuv_planes *yuv, struct pc_image *picture)
{
    PC_DISPATCH(pc_from_yuv_kernel)(yuv, picture);
}
