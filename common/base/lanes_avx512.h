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

/* A gather's time goes by the number of its loads, whatever their width, and plain loads are
 * quicker if their places are in memory already. */
static inline pc_floats pc_gather_listed(const float *base, const int32_t *indices)
{
    __m512 columns[4];
    for (int lane = 0; lane < 4; lane++) {
        columns[lane] = _mm512_set1_ps(base[indices[lane]]);
        for (int next = 4; next < 16; next += 4)
            columns[lane] = _mm512_mask_broadcastss_ps(columns[lane], (pc_mask)(15 << next),
                                                       _mm_load_ss(&base[indices[next + lane]]));
    }
    return pc_select(0xcccc, pc_select(0xaaaa, columns[3], columns[2]),
                     pc_select(0xaaaa, columns[1], columns[0]));
}

static inline void pc_gather_byte_pairs(const void *base, pc_ints offset, pc_ints *first,
                                        pc_ints *second)
{
    const pc_ints evens = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
    __m512i low = _mm512_i32gather_epi64(_mm512_castsi512_si256((__m512i)offset), base, 1);
    __m512i high = _mm512_i32gather_epi64(_mm512_extracti32x8_epi32((__m512i)offset, 1), base, 1);
    *first = (pc_ints)_mm512_permutex2var_epi32(low, (__m512i)evens, high);
    *second = (pc_ints)_mm512_permutex2var_epi32(low, (__m512i)(evens + 1), high);
}

static inline void pc_gather_triples(const void *base, const int32_t *indices, int step,
                                     pc_ints words[3])
{
    const float(*triples)[3] = base;
    __m512 rows[4];
    for (int lane = 0; lane < 4; lane++) {
        __m128 quarters[4];
        for (int k = 0; k < 4; k++)
            quarters[k] = _mm_maskz_loadu_ps(7, triples[indices[step * (4 * k + lane)]]);
        rows[lane] =
            _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_setr_m128(quarters[0], quarters[1])),
                               _mm256_setr_m128(quarters[2], quarters[3]), 1);
    }
    __m512 low = _mm512_unpacklo_ps(rows[0], rows[1]), high = _mm512_unpacklo_ps(rows[2], rows[3]);
    words[0] = (pc_ints)_mm512_shuffle_ps(low, high, 0x44);
    words[1] = (pc_ints)_mm512_shuffle_ps(low, high, 0xee);
    words[2] = (pc_ints)_mm512_shuffle_ps(_mm512_unpackhi_ps(rows[0], rows[1]),
                                          _mm512_unpackhi_ps(rows[2], rows[3]), 0x44);
}

static inline void pc_store_compressed(int32_t *to, pc_mask mask, pc_ints values)
{
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(mask, (__m512i)values));
}
