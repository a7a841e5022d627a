/* One source for scalar and SIMD code. A *_kernel.c file is compiled with PC_LANES of 1 (plain C,
 * on any processor), 4 (NEON), 8 (AVX2) and 16 (AVX-512), and names its entry points with
 * PC_KERNEL.
 *
 * pc_floats and pc_ints take C's arithmetic operators, with a scalar on either side. A pc_mask
 * comes from a comparison below and takes & and |.
 *
 * Give each lane an item of its own and never add across lanes: every width then rounds alike, and
 * results are the same bytes on any machine. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/machine.h"

#ifndef PC_LANES
#define PC_LANES 1
#endif

#if PC_LANES == 16
#include "base/lanes_avx512.h"
#elif PC_LANES == 8
#include "base/lanes_avx2.h"
#elif PC_LANES == 4
#include "base/lanes_neon.h"
#else
#include "base/lanes_plain.h"
#endif

static inline pc_floats pc_splat(float value)
{
    return value - (pc_floats){0};
}

static inline pc_ints pc_splat_int(int32_t value)
{
    return value - (pc_ints){0};
}

static inline pc_floats pc_load(const float *from)
{
    pc_floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline pc_ints pc_load_ints(const int32_t *from)
{
    pc_ints value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void pc_store(float *to, pc_floats value)
{
    memcpy(to, &value, sizeof value);
}

static inline void pc_store_ints(int32_t *to, pc_ints value)
{
    memcpy(to, &value, sizeof value);
}

/* 0, 1, 2 ... */
static inline pc_ints pc_lane_numbers(void)
{
    static const int32_t numbers[PC_MAX_LANES] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                  8, 9, 10, 11, 12, 13, 14, 15};
    return pc_load_ints(numbers);
}

static inline pc_floats pc_floats_from_bits(pc_ints bits)
{
    pc_floats value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline pc_floats pc_gather(const float *base, pc_ints index)
{
    return pc_floats_from_bits(pc_gather_ints(base, index));
}

/* The words at `index` and after it. */
static inline void pc_gather_pairs(const void *base, pc_ints index, pc_ints *first, pc_ints *second)
{
    pc_gather_byte_pairs(base, 4 * index, first, second);
}

static inline pc_ints pc_bits_of_floats(pc_floats value)
{
    pc_ints bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* To add across lanes, keep PC_MAX_LANES sums whatever their number, and end with this. */
static inline float pc_lanes_total(const float sums[PC_MAX_LANES])
{
    float quarter[4];
    for (int i = 0; i < 4; i++)
        quarter[i] = (sums[i] + sums[i + 8]) + (sums[i + 4] + sums[i + 12]);
    return (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
}

static inline bool pc_any(pc_mask mask)
{
    return pc_mask_bits(mask) != 0;
}

static inline int pc_mask_count(pc_mask mask)
{
    return PC_LANES == 1 ? (int)pc_mask_bits(mask) : __builtin_popcount(pc_mask_bits(mask));
}

static inline pc_floats pc_lanes_abs(pc_floats a)
{
    return pc_lanes_max(a, -a);
}

/* A NaN becomes `low`, so the result is always safe as an index. */
static inline pc_floats pc_lanes_clamp(pc_floats a, float low, float high)
{
    return pc_lanes_min(pc_lanes_max(a, pc_splat(low)), pc_splat(high));
}

/* e^x within 4e-6 of its size, for x in [-80, 80]; beyond, it holds the value at the nearer end.
 * With x log2(e) = n + f and f in [-1/2, 1/2], it is 2^n times the Taylor series of 2^f, here
 * grouped for short dependency chains. */
static inline pc_floats pc_lanes_exp(pc_floats x)
{
    pc_floats power = pc_lanes_clamp(x, -80, 80) * 1.44269504F;
    pc_ints biased = pc_to_ints(power + 127.5F);
    pc_floats f = (power - pc_to_floats(biased - 127)) * 0.693147181F;
    pc_floats f2 = f * f, tail = (1.0F / 24 + f * (1.0F / 120)) + f2 * (1.0F / 720);
    return (((1.0F + f) + f2 * (0.5F + f * (1.0F / 6))) + (f2 * f2) * tail) *
           pc_floats_from_bits(biased << 23);
}

/* The natural logarithm of a positive, normal x, within 2e-7 plus its own rounding. With x = 2^n m,
 * m in [2/3, 4/3) and s = (m - 1) / (m + 1), it is n ln 2 + 2 atanh(s), by that function's series.
 */
static inline pc_floats pc_lanes_log(pc_floats x)
{
    pc_ints bits = pc_bits_of_floats(x), whole = (bits - 0x3f2aaaab) & ~0x7fffff;
    pc_floats m = pc_floats_from_bits(bits - whole), s = (m - 1.0F) / (m + 1.0F), s2 = s * s;
    return pc_to_floats(whole) * (0.693147181F / 0x800000) +
           s * (2.0F + s2 * (2.0F / 3 + s2 * (2.0F / 5 + s2 * (2.0F / 7))));
}
