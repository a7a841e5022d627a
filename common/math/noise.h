/* Counter-based random numbers: a value depends on its key alone, never on the order of the
 * work. */
#pragma once

#include <stdint.h>

#include "math/smoothstep.h"

/* A new key from an old one and a number. Each multiplication spreads low bits upwards, and each
 * shift brings high bits back down. */
static inline uint32_t pc_hash(uint32_t key, int number)
{
    uint32_t bits = (key ^ (key >> 15)) * 0x2C1B3C6DU + (uint32_t)number * 0x9E3779B1U + 1;
    bits = (bits ^ (bits >> 16)) * 0x297A2D39U;
    bits = (bits ^ (bits >> 13)) * 0x85EBCA6BU;
    return bits ^ (bits >> 16);
}

/* In [0, 1). */
static inline float pc_uniform(uint32_t key, int number)
{
    return (float)(pc_hash(key, number) >> 8) / (1 << 24);
}

/* In [-1, 1). */
static inline float pc_signed_uniform(uint32_t key, int number)
{
    return 2 * pc_uniform(key, number) - 1;
}

/* With a mean of 0 and a deviation of 1, by Box and Muller. */
static inline float pc_normal(uint32_t key, int number)
{
    key = pc_hash(key, number);
    return sqrtf(-2 * logf(1 - pc_uniform(key, 0))) * cosf(2 * PC_PI * pc_uniform(key, 1));
}
