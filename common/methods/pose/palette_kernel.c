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
