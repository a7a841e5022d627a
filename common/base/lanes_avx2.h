/* The operations of base/lanes_plain.h, eight wide. */
#pragma once

#include <immintrin.h>
#include <stdint.h>

#define PC_KERNEL(name) name##_avx2

typedef float pc_floats __attribute__((vector_size(32)));
typedef int32_t pc_ints __attribute__((vector_size(32)));
typedef pc_ints pc_mask;

static inline pc_floats pc_lanes_min(pc_floats a, pc_floats b)
{
    return _mm256_min_ps(a, b);
}

static inline pc_floats pc_lanes_max(pc_floats a, pc_floats b)
{
    return _mm256_max_ps(a, b);
}

static inline pc_floats pc_lanes_sqrt(pc_floats a)
{
    return _mm256_sqrt_ps(a);
}

static inline pc_floats pc_lanes_floor(pc_floats a)
{
    return _mm256_floor_ps(a);
}

static inline pc_ints pc_to_ints(pc_floats a)
{
    return __builtin_convertvector(a, pc_ints);
}

static inline pc_floats pc_to_floats(pc_ints a)
{
    return __builtin_convertvector(a, pc_floats);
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
    return ~mask;
}

static inline unsigned pc_mask_bits(pc_mask mask)
{
    return (unsigned)_mm256_movemask_ps((__m256)mask);
}

static inline pc_floats pc_select(pc_mask mask, pc_floats yes, pc_floats no)
{
    return _mm256_blendv_ps(no, yes, (__m256)mask);
}

static inline pc_ints pc_select_ints(pc_mask mask, pc_ints yes, pc_ints no)
{
    return (pc_ints)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)mask);
}

static inline pc_ints pc_load_bytes(const uint8_t *from)
{
    return (pc_ints)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)from));
}

static inline pc_ints pc_gather_bytes(const void *base, pc_ints offset)
{
    return (pc_ints)_mm256_i32gather_epi32(base, (__m256i)offset, 1);
}

static inline pc_ints pc_gather_ints(const void *base, pc_ints index)
{
    return (pc_ints)_mm256_i32gather_epi32(base, (__m256i)index, 4);
}
