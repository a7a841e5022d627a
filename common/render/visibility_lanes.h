/* Visibility, a point in each lane. */
#pragma once

#include "camera/camera_lanes.h"
#include "image/image_lanes.h"
#include "render/raster.h"

/* The z-buffer is read up to 0.7 cells from a point. A surface tilted by 80 degrees comes this many
 * cells' widths nearer over that distance, and must not occlude itself. */
static const float PC_DEPTH_BIAS_CELLS = 4;

/* Of the cells nearest to some pixels; 0 outside the raster's window, which must not be empty. */
static inline pc_floats pc_lanes_inverse_depth(const struct pc_raster *raster, pc_floats x,
                                               pc_floats y)
{
    struct pc_window window = raster->window;
    float scale = 1 / (float)raster->shrink;
    pc_mask is_within;
    pc_ints cell = pc_lanes_locate(
        window, raster->stride, pc_lanes_floor(x * scale + 1.5F) - (float)(window.left + 1),
        pc_lanes_floor(y * scale + 1.5F) - (float)(window.top + 1), &is_within);
    return pc_select(is_within, pc_gather(raster->inverse_depth, cell), pc_splat(0));
}

/* The projected points that fail the depth test. */
static inline pc_mask pc_lanes_occluded(const struct pc_raster *raster,
                                        const struct pc_camera *camera, pc_lanes3 at)
{
    float bias_per_depth = PC_DEPTH_BIAS_CELLS * (float)raster->shrink / pc_camera_focal(camera);
    return pc_less(pc_splat(1),
                   pc_lanes_inverse_depth(raster, at.x, at.y) * (at.z - bias_per_depth * at.z));
}
