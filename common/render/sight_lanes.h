/* Visibility, a point in each lane. */
#pragma once

#include "camera/camera_lanes.h"
#include "render/raster.h"

/* The depth buffer is read up to 0.7 cells from a point. A surface tilted by 80 degrees comes this
 * many cells' widths nearer over that distance, and must not hide itself. */
static const float PC_SLACK_CELLS = 4;

/* The projected points that the raster hides. Its window must not be empty. */
static inline pc_mask pc_lanes_hidden(const struct pc_raster *raster,
                                      const struct pc_camera *camera, pc_lanes3 at)
{
    struct pc_window window = raster->window;
    float scale = 1 / (float)raster->shrink;
    pc_floats i = pc_lanes_floor(at.x * scale + 1.5F) - (float)(window.left + 1);
    pc_floats j = pc_lanes_floor(at.y * scale + 1.5F) - (float)(window.top + 1);
    pc_floats column = pc_lanes_clamp(i, 0, (float)window.width - 1);
    pc_floats row = pc_lanes_clamp(j, 0, (float)window.height - 1);
    pc_floats nearness =
        pc_gather(raster->nearness, pc_to_ints(row) * raster->stride + pc_to_ints(column));
    float slack_per_depth = PC_SLACK_CELLS * (float)raster->shrink / pc_camera_focal(camera);
    return pc_at_most(pc_lanes_abs(i - column) + pc_lanes_abs(j - row), pc_splat(0)) &
           pc_less(pc_splat(1), nearness * (at.z - slack_per_depth * at.z));
}

/* Up to PC_LANES vectors; the lanes past `count` are zero. */
static inline pc_lanes3 pc_load3_some(const pc_vec3 *from, int count)
{
    if (count >= PC_LANES)
        return pc_load3(from);
    pc_vec3 padded[PC_LANES] = {0};
    memcpy(padded, from, (size_t)count * sizeof *from);
    return pc_load3(padded);
}
