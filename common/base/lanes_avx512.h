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

static inline pc_ints pc_gather_bytes(const void *base, pc_ints offset)
{
    return (pc_ints)_mm512_i32gather_epi32((__m512i)offset, base, 1);
}

static inline pc_ints pc_gather_ints(const void *base, pc_ints index)
{
    return (pc_ints)_mm512_i32gather_epi32((__m512i)index, base, 4);
}
