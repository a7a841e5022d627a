/* The operations of base/lanes_plain.h, sixteen wide. */
#pragma once

#include <immintrin.h>
#include <stdint.h>

#define PC_KERNEL(name) name##_avx512

typedef float pc_floats __attribute__((vector_size(64)));
typedef int32_t pc_ints __attribute__((vector_size(64)));
typedef __mmask16 pc_mask;

static inline pc_floats pc_lanes_min(pc_floats a, pc_floats b)
{
    return _mm512_min_ps(a, b);
}

static inline pc_floats pc_lanes_max(pc_floats a, pc_floats b)
{
    return _mm512_max_ps(a, b);
}

static inline pc_floats pc_lanes_sqrt(pc_floats a)
{
    return _mm512_sqrt_ps(a);
}

static inline pc_floats pc_lanes_floor(pc_floats a)
{
    return _mm512_floor_ps(a);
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
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

static inline pc_mask pc_at_most(pc_floats a, pc_floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}

static inline pc_mask pc_not(pc_mask mask)
{
    return _knot_mask16(mask);
}

static inline unsigned pc_mask_bits(pc_mask mask)
{
    return mask;
}

static inline pc_floats pc_select(pc_mask mask, pc_floats yes, pc_floats no)
{
    return _mm512_mask_blend_ps(mask, no, yes);
}

static inline pc_ints pc_select_ints(pc_mask mask, pc_ints yes, pc_ints no)
{
    return (pc_ints)_mm512_mask_blend_epi32(mask, (__m512i)no, (__m512i)yes);
}

static inline pc_ints pc_load_bytes(const uint8_t *from)
{
    return (pc_ints)_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)from));
}

static inline void pc_store_bytes(uint8_t *to, pc_floats values)
{
    __m512 held = _mm512_min_ps(_mm512_max_ps(values, _mm512_setzero_ps()), _mm512_set1_ps(255));
    _mm_storeu_si128((__m128i *)to, _mm512_cvtepi32_epi8(_mm512_cvttps_epi32(held)));
}

static inline void pc_store_shorts(int16_t *to, pc_floats values)
{
    _mm256_storeu_si256((__m256i *)to, _mm512_cvtepi32_epi16(_mm512_cvttps_epi32(values)));
}

static inline void pc_load_rgb(const uint8_t *from, pc_ints channels[3])
{
    const pc_ints words = {0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8, 8, 9, 10, 11, 11};
    const pc_ints reds = (pc_ints){0, 3, 6, 9, 0, 3, 6, 9, 0, 3, 6, 9, 0, 3, 6, 9} | ~0xff;
    __m512i bytes = _mm512_permutexvar_epi32((__m512i)words, _mm512_maskz_loadu_epi32(0xfff, from));
    for (int c = 0; c < 3; c++)
        channels[c] = (pc_ints)_mm512_shuffle_epi8(bytes, (__m512i)(reds + c));
}

static inline pc_ints pc_gather_bytes(const void *base, pc_ints offset)
{
    return (pc_ints)_mm512_i32gather_epi32((__m512i)offset, base, 1);
}

static inline pc_ints pc_gather_ints(const void *base, pc_ints index)
{
    return (pc_ints)_mm512_i32gather_epi32((__m512i)index, base, 4);
}
