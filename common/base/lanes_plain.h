/* The lanes of base/lanes.h in plain C: one wide. This file defines what each operation means. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

#define PC_KERNEL(name) name##_plain

typedef float pc_floats;
typedef int32_t pc_ints;
typedef unsigned pc_mask;

static inline pc_floats pc_lanes_min(pc_floats a, pc_floats b)
{
    return a < b ? a : b;
}

static inline pc_floats pc_lanes_max(pc_floats a, pc_floats b)
{
    return a > b ? a : b;
}

static inline pc_floats pc_lanes_sqrt(pc_floats a)
{
    return sqrtf(a);
}

static inline pc_floats pc_lanes_floor(pc_floats a)
{
    return floorf(a);
}

/* Towards zero. The value must fit. */
static inline pc_ints pc_to_ints(pc_floats a)
{
    return (pc_ints)a;
}

static inline pc_floats pc_to_floats(pc_ints a)
{
    return (pc_floats)a;
}

static inline pc_mask pc_less(pc_floats a, pc_floats b)
{
    return a < b;
}

static inline pc_mask pc_at_most(pc_floats a, pc_floats b)
{
    return a <= b;
}

static inline pc_mask pc_not(pc_mask mask)
{
    return !mask;
}

/* Bit i is lane i. */
static inline unsigned pc_mask_bits(pc_mask mask)
{
    return mask;
}

static inline pc_floats pc_select(pc_mask mask, pc_floats yes, pc_floats no)
{
    return mask ? yes : no;
}

static inline pc_ints pc_select_ints(pc_mask mask, pc_ints yes, pc_ints no)
{
    return mask ? yes : no;
}

/* A byte for each lane. */
static inline pc_ints pc_load_bytes(const uint8_t *from)
{
    return *from;
}

/* Each held within 0 to 255, where a NaN is 0, and then rounded down. */
static inline void pc_store_bytes(uint8_t *to, pc_floats values)
{
    *to = (uint8_t)pc_to_ints(pc_lanes_min(pc_lanes_max(values, 0), 255));
}

/* Towards zero. Each must fit. */
static inline void pc_store_shorts(int16_t *to, pc_floats values)
{
    *to = (int16_t)values;
}

/* A pixel of three bytes for each lane. */
static inline void pc_load_rgb(const uint8_t *from, pc_ints channels[3])
{
    for (int c = 0; c < 3; c++)
        channels[c] = from[c];
}

/* The four bytes from `offset` on, the first in the low bits. */
static inline pc_ints pc_gather_bytes(const void *base, pc_ints offset)
{
    pc_ints word;
    memcpy(&word, (const char *)base + offset, sizeof word);
    return word;
}

static inline pc_ints pc_gather_ints(const void *base, pc_ints index)
{
    return pc_gather_bytes((const int32_t *)base + index, 0);
}

/* The same as floats, for indices that are in memory already. */
static inline pc_floats pc_gather_listed(const float *base, const int32_t *indices)
{
    return base[*indices];
}

/* The four bytes from `offset` on, and the four after them. */
static inline void pc_gather_byte_pairs(const void *base, pc_ints offset, pc_ints *first,
                                        pc_ints *second)
{
    *first = pc_gather_bytes(base, offset);
    *second = pc_gather_bytes(base, offset + 4);
}

/* From an array of triples, those that every step-th of the indices picks. */
static inline void pc_gather_triples(const void *base, const int32_t *indices, int step,
                                     pc_ints words[3])
{
    (void)step;
    for (int i = 0; i < 3; i++)
        words[i] = pc_gather_ints(base, 3 * *indices + i);
}

/* Stores the lanes of the mask side by side, and anything after them up to PC_LANES in all. */
static inline void pc_store_compressed(int32_t *to, pc_mask mask, pc_ints values)
{
    (void)mask;
    *to = values;
}
