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

static inline __m128i pc_to_shorts(pc_floats values)
{
    __m256i whole = _mm256_cvttps_epi32(values);
    return _mm_packs_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
}

static inline void pc_store_bytes(uint8_t *to, pc_floats values)
{
    /* A NaN gets past the minimum, and becomes the least integer. */
    __m128i shorts = pc_to_shorts(_mm256_min_ps(_mm256_set1_ps(255), values));
    _mm_storel_epi64((__m128i *)to, _mm_packus_epi16(shorts, shorts));
}

static inline void pc_store_shorts(int16_t *to, pc_floats values)
{
    _mm_storeu_si128((__m128i *)to, pc_to_shorts(values));
}

static inline void pc_load_rgb(const uint8_t *from, pc_ints channels[3])
{
    const pc_ints reds = (pc_ints){0, 3, 6, 9, 4, 7, 10, 13} | ~0xff;
    __m256i bytes = _mm256_loadu2_m128i((const __m128i *)(from + 8), (const __m128i *)from);
    for (int c = 0; c < 3; c++)
        channels[c] = (pc_ints)_mm256_shuffle_epi8(bytes, (__m256i)(reds + c));
}

static inline pc_ints pc_gather_bytes(const void *base, pc_ints offset)
{
    return (pc_ints)_mm256_i32gather_epi32(base, (__m256i)offset, 1);
}

static inline pc_ints pc_gather_ints(const void *base, pc_ints index)
{
    return (pc_ints)_mm256_i32gather_epi32(base, (__m256i)index, 4);
}

/* Eight plain loads are quicker than one gather if their places are in memory already, and eight
 * wider ones take little longer. */
static inline pc_floats pc_gather_listed(const float *base, const int32_t *indices)
{
    __m256 values[8];
    for (int lane = 0; lane < 8; lane++)
        values[lane] = _mm256_broadcast_ss(&base[indices[lane]]);
    return _mm256_blend_ps(_mm256_blend_ps(_mm256_blend_ps(values[0], values[1], 0x02),
                                           _mm256_blend_ps(values[2], values[3], 0x08), 0x0c),
                           _mm256_blend_ps(_mm256_blend_ps(values[4], values[5], 0x20),
                                           _mm256_blend_ps(values[6], values[7], 0x80), 0xc0),
                           0xf0);
}

static inline void pc_gather_byte_pairs(const void *base, pc_ints offset, pc_ints *first,
                                        pc_ints *second)
{
    __m256 pairs[8];
    for (int lane = 0; lane < 8; lane++)
        pairs[lane] =
            (__m256)_mm256_broadcastq_epi64(_mm_loadu_si64((const char *)base + offset[lane]));
    __m256 low = _mm256_blend_ps(_mm256_blend_ps(pairs[0], pairs[1], 0x0c),
                                 _mm256_blend_ps(pairs[4], pairs[5], 0xc0), 0xf0);
    __m256 high = _mm256_blend_ps(_mm256_blend_ps(pairs[2], pairs[3], 0x0c),
                                  _mm256_blend_ps(pairs[6], pairs[7], 0xc0), 0xf0);
    *first = (pc_ints)_mm256_shuffle_ps(low, high, 0x88);
    *second = (pc_ints)_mm256_shuffle_ps(low, high, 0xdd);
}

static inline void pc_gather_triples(const void *base, const int32_t *indices, int step,
                                     pc_ints words[3])
{
    const float(*triples)[3] = base;
    const __m128i three = _mm_setr_epi32(-1, -1, -1, 0);
    __m256 rows[4];
    for (int lane = 0; lane < 4; lane++)
        rows[lane] = _mm256_setr_m128(_mm_maskload_ps(triples[indices[step * lane]], three),
                                      _mm_maskload_ps(triples[indices[step * (lane + 4)]], three));
    __m256 low = _mm256_unpacklo_ps(rows[0], rows[1]), high = _mm256_unpacklo_ps(rows[2], rows[3]);
    words[0] = (pc_ints)_mm256_shuffle_ps(low, high, 0x44);
    words[1] = (pc_ints)_mm256_shuffle_ps(low, high, 0xee);
    words[2] = (pc_ints)_mm256_shuffle_ps(_mm256_unpackhi_ps(rows[0], rows[1]),
                                          _mm256_unpackhi_ps(rows[2], rows[3]), 0x44);
}

static inline void pc_store_compressed(int32_t *to, pc_mask mask, pc_ints values)
{
    /* For each mask of four lanes, the numbers of those in it, at two bits each. */
    static const uint8_t orders[16] = {0, 0, 1, 4, 2, 8, 9, 36, 3, 12, 13, 52, 14, 56, 57, 228};
    unsigned low = pc_mask_bits(mask) & 15, high = pc_mask_bits(mask) >> 4;
    pc_ints order = (orders[low] | orders[high] << 8) >> (pc_ints){0, 2, 4, 6, 8, 10, 12, 14};
    __m256i halves = (__m256i)_mm256_permutevar_ps((__m256)values, (__m256i)order);
    _mm_storeu_si128((__m128i *)to, _mm256_castsi256_si128(halves));
    _mm_storeu_si128((__m128i *)(to + __builtin_popcount(low)),
                     _mm256_extracti128_si256(halves, 1));
}
