/* A 3D vector in each lane of base/lanes.h. */
#pragma once

#include "base/lanes.h"
#include "math/vector.h"

typedef struct {
    pc_floats x, y, z;
} pc_lanes3;

static inline pc_lanes3 pc_splat3(pc_vec3 a)
{
    return (pc_lanes3){pc_splat(a.x), pc_splat(a.y), pc_splat(a.z)};
}

/* A run of PC_LANES vectors. The compiler turns these loops into shuffles. */
static inline pc_lanes3 pc_load3(const pc_vec3 *from)
{
    float x[PC_LANES], y[PC_LANES], z[PC_LANES];
#pragma omp simd
    for (int i = 0; i < PC_LANES; i++) {
        x[i] = from[i].x;
        y[i] = from[i].y;
        z[i] = from[i].z;
    }
    return (pc_lanes3){pc_load(x), pc_load(y), pc_load(z)};
}

/* The same from a structure of arrays, whose x, y and z are `stride` floats apart. */
static inline pc_lanes3 pc_load3_soa(const float *x, int stride)
{
    return (pc_lanes3){pc_load(x), pc_load(x + stride), pc_load(x + 2 * stride)};
}

static inline void pc_store3(pc_vec3 *to, pc_lanes3 value)
{
    float x[PC_LANES], y[PC_LANES], z[PC_LANES];
    pc_store(x, value.x);
    pc_store(y, value.y);
    pc_store(z, value.z);
#pragma omp simd
    for (int i = 0; i < PC_LANES; i++) {
        to[i].x = x[i];
        to[i].y = y[i];
        to[i].z = z[i];
    }
}

/* The vectors that every step-th of the indices picks. */
static inline pc_lanes3 pc_gather3(const pc_vec3 *base, const int32_t *indices, int step)
{
    pc_ints words[3];
    pc_gather_triples(base, indices, step, words);
    return (pc_lanes3){pc_floats_from_bits(words[0]), pc_floats_from_bits(words[1]),
                       pc_floats_from_bits(words[2])};
}

static inline pc_lanes3 pc_load_pixels(const uint8_t *rgb)
{
    pc_ints channels[3];
    pc_load_rgb(rgb, channels);
    return (pc_lanes3){pc_to_floats(channels[0]), pc_to_floats(channels[1]),
                       pc_to_floats(channels[2])};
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

static inline pc_lanes3 pc_add3(pc_lanes3 a, pc_lanes3 b)
{
    return (pc_lanes3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline pc_lanes3 pc_sub3(pc_lanes3 a, pc_lanes3 b)
{
    return (pc_lanes3){a.x - b.x, a.y - b.y, a.z - b.z};
}

/* a + factor b */
static inline pc_lanes3 pc_add_scaled3(pc_lanes3 a, pc_lanes3 b, pc_floats factor)
{
    return (pc_lanes3){a.x + b.x * factor, a.y + b.y * factor, a.z + b.z * factor};
}

static inline pc_floats pc_dot3(pc_lanes3 a, pc_lanes3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline pc_lanes3 pc_scale3(pc_lanes3 a, pc_floats factor)
{
    return (pc_lanes3){a.x * factor, a.y * factor, a.z * factor};
}

static inline pc_lanes3 pc_cross3(pc_lanes3 a, pc_lanes3 b)
{
    return (pc_lanes3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* A zero stays zero. */
static inline pc_lanes3 pc_unit3(pc_lanes3 a)
{
    pc_floats length = pc_lanes_sqrt(pc_dot3(a, a));
    return pc_scale3(a, pc_select(pc_less(pc_splat(0), length), 1.0F / length, pc_splat(1)));
}
