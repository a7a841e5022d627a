#include "methods/pose/palette.h"

void PC_KERNEL(pc_blur_kernel)(const struct pc_palette *palette, const float *counts,
                               float *blurred)
{
    enum { HELD = 8 }; /* sums, in registers */
    int used[PC_BINS], count = 0;
    for (int from = 0; from < PC_BINS; from++) {
        used[count] = from;
        count += counts[from] > 0;
    }
    for (int to = 0; to < PC_BINS; to += HELD * PC_LANES) {
        pc_floats sums[HELD] = {0};
        for (int i = 0; i < count; i++)
            for (int k = 0; k < HELD; k++)
                sums[k] += counts[used[i]] * pc_load(&palette->spread[used[i]][to + k * PC_LANES]);
        for (int k = 0; k < HELD; k++)
            pc_store(&blurred[to + k * PC_LANES], sums[k]);
    }
}

void PC_KERNEL(pc_nearest_bin_kernel)(const pc_vec3 centres[PC_BINS], const pc_vec3 *colours,
                                      int count, int32_t *bins)
{
    for (int i = 0; i < count; i += PC_LANES) {
        pc_lanes3 colour = pc_load3_some(&colours[i], count - i);
        pc_floats least = pc_splat(INFINITY);
        pc_ints best = pc_splat_int(0);
        for (int bin = 0; bin < PC_BINS; bin++) {
            pc_lanes3 offset = pc_sub3(pc_splat3(centres[bin]), colour);
            pc_floats distance = pc_dot3(offset, offset);
            best = pc_select_ints(pc_less(distance, least), pc_splat_int(bin), best);
            least = pc_lanes_min(least, distance);
        }
        pc_store_ints(&bins[i], best);
    }
}
