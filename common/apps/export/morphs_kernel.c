/* The passes over a block of frames that morphs.c makes for each batch of components. */
#include "apps/export/morphs.h"
#include "base/lanes.h"

void PC_KERNEL(pc_combine_rows_kernel)(const float *rows, ptrdiff_t stride, int row_count,
                                       const float *shares, ptrdiff_t length, float *sums)
{
    for (ptrdiff_t i = 0; i < length; i += PC_LANES) {
        pc_floats totals[PC_COMPONENT_BATCH];
        for (int k = 0; k < PC_COMPONENT_BATCH; k++)
            totals[k] = pc_splat(0);
        for (int f = 0; f < row_count; f++) {
            pc_floats values = pc_load(&rows[f * stride + i]);
            __builtin_prefetch(&rows[f * stride + i] + 2 * PC_MAX_LANES);
            for (int k = 0; k < PC_COMPONENT_BATCH; k++)
                totals[k] += values * shares[k * row_count + f];
        }
        for (int k = 0; k < PC_COMPONENT_BATCH; k++)
            pc_store(&sums[k * stride + i], totals[k]);
    }
}

void PC_KERNEL(pc_remove_component_kernel)(float *row, const float *offsets, ptrdiff_t size,
                                           float squares, float most, float *weight)
{
    float sums[PC_MAX_LANES];
    pc_floats totals[PC_MAX_LANES / PC_LANES];
    for (int k = 0; k < PC_MAX_LANES / PC_LANES; k++)
        totals[k] = pc_splat(0);
    for (ptrdiff_t i = 0; i < size; i += PC_MAX_LANES)
        for (int k = 0; k < PC_MAX_LANES / PC_LANES; k++)
            totals[k] += pc_load(&row[i + k * PC_LANES]) * pc_load(&offsets[i + k * PC_LANES]);
    for (int k = 0; k < PC_MAX_LANES / PC_LANES; k++)
        pc_store(&sums[k * PC_LANES], totals[k]);
    float own = *weight = pc_clampf(pc_lanes_total(sums) / squares, -most, most);
    for (ptrdiff_t i = 0; i < size; i += PC_LANES)
        pc_store(&row[i], pc_load(&row[i]) + pc_load(&offsets[i]) * -own);
}
