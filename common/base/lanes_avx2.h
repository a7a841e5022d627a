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

/* Eight wider loads take little longer than one gather. */
#define PC_HAS_WIDE_GATHERS

static inline void pc_gather_pairs(const void *base, pc_ints index, pc_ints *first, pc_ints *second)
{
    __m256 pairs[8];
    for (int lane = 0; lane < 8; lane++)
        pairs[lane] =
            (__m256)_mm256_broadcastq_epi64(_mm_loadu_si64((const int32_t *)base + index[lane]));
    __m256 low = _mm256_blend_ps(_mm256_blend_ps(pairs[0], pairs[1], 0x0c),
                                 _mm256_blend_ps(pairs[4], pairs[5], 0xc0), 0xf0);
    __m256 high = _mm256_blend_ps(_mm256_blend_ps(pairs[2], pairs[3], 0x0c),
                                  _mm256_blend_ps(pairs[6], pairs[7], 0xc0), 0xf0);
    *first = (pc_ints)_mm256_shuffle_ps(low, high, 0x88);
    *second = (pc_ints)_mm256_shuffle_ps(low, high, 0xdd);
}

static inline void pc_gather_triples(const void *base, pc_ints index, pc_ints words[3])
{
    const __m128i three = _mm_setr_epi32(-1, -1, -1, 0);
    __m256 rows[4];
    for (int lane = 0; lane < 4; lane++)
        rows[lane] =
            _mm256_setr_m128(_mm_maskload_ps((const float *)base + index[lane], three),
                             _mm_maskload_ps((const float *)base + index[lane + 4], three));
    __m256 low = _mm256_unpacklo_ps(rows[0], rows[1]), high = _mm256_unpacklo_ps(rows[2], rows[3]);
    words[0] = (pc_ints)_mm256_shuffle_ps(low, high, 0x44);
    words[1] = (pc_ints)_mm256_shuffle_ps(low, high, 0xee);
    words[2] = (pc_ints)_mm256_shuffle_ps(_mm256_unpackhi_ps(rows[0], rows[1]),
                                          _mm256_unpackhi_ps(rows[2], rows[3]), 0x44);
}
