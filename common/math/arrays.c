#include "math/arrays.h"

#include "base/lanes.h"

float pc_array_dot(const float *a, const float *b, ptrdiff_t count)
{
    float sums[PC_MAX_LANES] = {0}, rest = 0;
    ptrdiff_t i = 0;
    for (; i + PC_MAX_LANES <= count; i += PC_MAX_LANES)
#pragma omp simd
        for (int lane = 0; lane < PC_MAX_LANES; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < count; i++)
        rest += a[i] * b[i];
    return pc_lanes_total(sums) + rest;
}

double pc_array_ddot(const float *a, const float *b, ptrdiff_t count)
{
    double sums[4] = {0}, rest = 0;
    ptrdiff_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += (double)a[i + lane] * b[i + lane];
    for (; i < count; i++)
        rest += (double)a[i] * b[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest;
}
