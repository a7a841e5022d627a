#include "base/lanes.h"
#include "base/memory.h"
#include "methods/stereo/depth.h"

static inline pc_floats smoothed(const float *at, int width, float jump, bool grows)
{
    const pc_floats zero = pc_splat(0);
    pc_floats around[9], nearest = zero, sum = zero, count = zero;
#pragma GCC unroll 9
    for (int k = 0; k < 9; k++) {
        around[k] = pc_load(&at[(k / 3 - 1) * width + k % 3 - 1]);
        nearest = pc_lanes_max(nearest, around[k]);
    }
    pc_mask is_known = pc_less(zero, around[4]);
    pc_floats centre = pc_select(is_known, around[4], grows ? nearest : zero);
    if (!pc_any(pc_less(zero, centre)))
        return zero;
#pragma GCC unroll 9
    for (int k = 0; k < 9; k++) {
        pc_mask counts =
            pc_less(zero, around[k]) & pc_at_most(pc_lanes_abs(around[k] - centre), pc_splat(jump));
        sum += pc_select(counts, around[k], zero);
        count += pc_select(counts, pc_splat(1), zero);
    }
    pc_mask is_enough = pc_at_most(pc_select(is_known, pc_splat(4), pc_splat(2)), count);
    return pc_select(pc_less(zero, centre) & is_enough, sum / pc_lanes_max(count, pc_splat(1)),
                     zero);
}

void PC_KERNEL(pc_smooth_row_kernel)(const struct pc_depth_map *from, int j, float jump, bool grows,
                                     float *row)
{
    const int width = from->width;
    const float *own = from->inverse_depth + (ptrdiff_t)j * width;
    int i = 1;
    for (; i + PC_LANES < width; i += PC_LANES)
        pc_store(&row[i], smoothed(&own[i], width, jump, grows));
    if (i < width - 1) {
        float last[PC_LANES];
        pc_store(last, smoothed(&own[i], width, jump, grows));
        PC_COPY(&row[i], last, width - 1 - i);
    }
    row[0] = row[width - 1] = 0;
}
