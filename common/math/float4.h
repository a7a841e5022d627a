/* Four floats: one register on any processor. A vector keeps a zero in the last. */
#pragma once

#include "math/vector.h"

typedef float pc_float4 __attribute__((vector_size(16)));

static inline pc_float4 pc_float4_of(pc_vec3 a)
{
    return (pc_float4){a.x, a.y, a.z, 0};
}

static inline pc_vec3 pc_vec3_of(pc_float4 a)
{
    return (pc_vec3){a[0], a[1], a[2]};
}

static inline float pc_float4_sum(pc_float4 a)
{
    return (a[0] + a[1]) + (a[2] + a[3]);
}

static inline pc_float4 pc_float4_min(pc_float4 a, pc_float4 b)
{
    for (int i = 0; i < 4; i++)
        a[i] = a[i] < b[i] ? a[i] : b[i];
    return a;
}

static inline pc_float4 pc_float4_max(pc_float4 a, pc_float4 b)
{
    for (int i = 0; i < 4; i++)
        a[i] = a[i] > b[i] ? a[i] : b[i];
    return a;
}

static inline float pc_float4_least(pc_float4 a)
{
    return pc_minf(pc_minf(a[0], a[1]), pc_minf(a[2], a[3]));
}

static inline float pc_float4_greatest(pc_float4 a)
{
    return pc_maxf(pc_maxf(a[0], a[1]), pc_maxf(a[2], a[3]));
}
