/* A row goes by runs that fit the cache, in plain loops that the compiler vectorises for each unit.
 * Common video takes 16-bit integers, and the rest floats. Compilers interleave bytes poorly for
 * x86, so the integers are also written out for AVX2. */
#include "image/tone_map_lanes.h"

enum { RUN = 512 };

struct run {
    int left, y, count;
};

static inline const uint8_t *row_of(const struct pc_yuv_planes *yuv, int plane, int y)
{
    return yuv->planes[plane] + (ptrdiff_t)(plane ? y >> yuv->y_shift : y) * yuv->strides[plane];
}

static inline void interleave(uint8_t channels[restrict 3][RUN], int count, uint8_t *restrict rgb)
{
    for (ptrdiff_t x = 0; x < count; x++)
        for (int c = 0; c < 3; c++)
            rgb[3 * x + c] = channels[c][x];
}

/* Samples have 3 bits of fraction and factors 13, and each product is rounded down. These are the
 * bytes of swscale's x86 code, which it gives on no other machine. */
static inline int16_t factor_of(float entry)
{
    return (int16_t)lroundf(entry * (255 << 13));
}

static inline int16_t centred(uint8_t sample, int16_t zero)
{
    return (int16_t)((sample - zero) * 8);
}

static inline int16_t times(int16_t sample, int16_t factor)
{
    return (int16_t)(sample * factor >> 16);
}

static inline uint8_t saturated(int16_t level)
{
    level = level < 0 ? 0 : level;
    return (uint8_t)(level > 255 ? 255 : level);
}

struct factors {
    int16_t black, gain, grey, red_v, green_u, green_v, blue_u;
};

static struct factors factors_of(const struct pc_yuv_planes *yuv)
{
    const pc_mat3 m = yuv->rgb_from_yuv;
    return (struct factors){(int16_t)yuv->zero.x, factor_of(m.x.x), (int16_t)yuv->zero.y,
                            factor_of(m.x.z),     factor_of(m.y.y), factor_of(m.y.z),
                            factor_of(m.z.y)};
}

/* What the chroma adds to each pixel's red, green and blue. */
static void find_tints(const struct pc_yuv_planes *yuv, struct factors k, struct run run,
                       int16_t tints[restrict 3][RUN])
{
    const uint8_t *us = row_of(yuv, 1, run.y) + run.left / 2;
    const uint8_t *vs = row_of(yuv, 2, run.y) + run.left / 2;
    for (ptrdiff_t x = 0; 2 * x < run.count; x++) {
        int16_t u = centred(us[x], k.grey), v = centred(vs[x], k.grey);
        tints[0][2 * x] = tints[0][2 * x + 1] = times(v, k.red_v);
        tints[1][2 * x] = tints[1][2 * x + 1] =
            (int16_t)(times(u, k.green_u) + times(v, k.green_v));
        tints[2][2 * x] = tints[2][2 * x + 1] = times(u, k.blue_u);
    }
}

static void convert_in_integers(const struct pc_yuv_planes *yuv, struct factors k, struct run run,
                                int bottom, struct pc_image *picture)
{
    _Alignas(64) int16_t tints[3][RUN];
    _Alignas(64) uint8_t channels[3][RUN];
    find_tints(yuv, k, run, tints);
    for (int y = run.y; y < bottom; y++) {
        const uint8_t *lumas = row_of(yuv, 0, y) + run.left;
        for (int x = 0; x < run.count; x++)
            for (int c = 0; c < 3; c++)
                channels[c][x] =
                    saturated((int16_t)(times(centred(lumas[x], k.black), k.gain) + tints[c][x]));
        interleave(channels, run.count, pc_pixel(picture, run.left, y));
    }
}

#if PC_LANES >= 8
enum { BLOCK = 32 };

static inline __m256i centred_words(__m256i samples, int16_t zero)
{
    return _mm256_slli_epi16(_mm256_sub_epi16(samples, _mm256_set1_epi16(zero)), 3);
}

static inline __m256i times_words(__m256i samples, int16_t factor)
{
    return _mm256_mulhi_epi16(samples, _mm256_set1_epi16(factor));
}

static inline __m256i load_chroma(const uint8_t *samples, int16_t grey)
{
    return centred_words(_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)samples)), grey);
}

/* Each half of a register makes 16 pixels, or three times 16 bytes. A channel has its eight even
 * pixels first, as those and the odd ones each line up with the chroma. These are the shuffles
 * that bring it to its place in each third. */
#define PLACE(at, c) ((at) % 3 == (c) ? (at) / 6 + (at) / 3 % 2 * 8 : -1)
#define FOUR(at, c) PLACE(at, c), PLACE((at) + 1, c), PLACE((at) + 2, c), PLACE((at) + 3, c)
#define HALF(at, c) FOUR(at, c), FOUR((at) + 4, c), FOUR((at) + 8, c), FOUR((at) + 12, c)
static const _Alignas(16) int8_t INTERLEAVING[3][3][16] = {
    {{HALF(0, 0)}, {HALF(0, 1)}, {HALF(0, 2)}},
    {{HALF(16, 0)}, {HALF(16, 1)}, {HALF(16, 2)}},
    {{HALF(32, 0)}, {HALF(32, 1)}, {HALF(32, 2)}},
};

static inline __m256i shuffled(__m256i bytes, const int8_t places[16])
{
    return _mm256_shuffle_epi8(bytes, _mm256_broadcastsi128_si256(*(const __m128i *)places));
}

static inline void convert_block(const uint8_t *lumas, const __m256i tints[3], struct factors k,
                                 uint8_t *rgb)
{
    __m256i pairs = _mm256_loadu_si256((const __m256i *)lumas), channels[3];
    __m256i even = times_words(centred_words(pairs & _mm256_set1_epi16(255), k.black), k.gain);
    __m256i odd = times_words(centred_words(_mm256_srli_epi16(pairs, 8), k.black), k.gain);
    for (int c = 0; c < 3; c++)
        channels[c] =
            _mm256_packus_epi16(_mm256_add_epi16(even, tints[c]), _mm256_add_epi16(odd, tints[c]));
    for (int third = 0; third < 3; third++) {
        __m256i bytes = _mm256_setzero_si256();
        for (int c = 0; c < 3; c++)
            bytes |= shuffled(channels[c], INTERLEAVING[third][c]);
        _mm256_storeu2_m128i((__m128i *)rgb + 3 + third, (__m128i *)rgb + third, bytes);
    }
}

/* Gives the pixels of each row that it has done. The last block overlaps the one before. */
static int convert_blocks(const struct pc_yuv_planes *yuv, struct factors k, struct run run,
                          int bottom, struct pc_image *picture)
{
    int count = run.count < BLOCK ? 0 : run.count & ~1;
    ptrdiff_t luma_step = yuv->strides[0], rgb_step = 3 * (ptrdiff_t)picture->window.width;
    const uint8_t *lumas = row_of(yuv, 0, run.y) + run.left;
    const uint8_t *us = row_of(yuv, 1, run.y) + run.left / 2;
    const uint8_t *vs = row_of(yuv, 2, run.y) + run.left / 2;
    uint8_t *rgb = pc_pixel(picture, run.left, run.y);
    for (int start = 0; start < count; start += BLOCK) {
        ptrdiff_t x = pc_min(start, count - BLOCK);
        __m256i u = load_chroma(us + x / 2, k.grey), v = load_chroma(vs + x / 2, k.grey);
        const __m256i tints[] = {
            times_words(v, k.red_v),
            _mm256_add_epi16(times_words(u, k.green_u), times_words(v, k.green_v)),
            times_words(u, k.blue_u)};
        for (int row = 0; row < bottom - run.y; row++)
            convert_block(lumas + row * luma_step + x, tints, k, rgb + row * rgb_step + 3 * x);
    }
    return count;
}
#endif

static PC_INLINE void widen(const uint8_t *restrict row, bool is_deep, int shift, struct run run,
                            float zero, float *restrict samples)
{
    ptrdiff_t first = run.left >> shift;
    for (ptrdiff_t x = 0; x < (run.count + shift) >> shift; x++) {
        float sample = is_deep ? (float)((const uint16_t *)row)[first + x] : (float)row[first + x];
        samples[x << shift] = samples[(x << shift) + shift] = sample - zero;
    }
}

static void load_samples(const struct pc_yuv_planes *yuv, int plane, struct run run, float *samples)
{
    const uint8_t *row = row_of(yuv, plane, run.y);
    float zero = plane == 0 ? yuv->zero.x : plane == 1 ? yuv->zero.y : yuv->zero.z;
    if (plane && yuv->x_shift)
        widen(row, yuv->depth > 8, 1, run, zero, samples);
    else
        widen(row, yuv->depth > 8, 0, run, zero, samples);
    for (int x = run.count; x < pc_padded(run.count); x++)
        samples[x] = 0;
}

static void convert_in_floats(const struct pc_yuv_planes *yuv, struct run run, int bottom,
                              struct pc_image *picture)
{
    const pc_mat3 rgb_from_yuv = yuv->rgb_from_yuv, bt709_from_own = yuv->bt709_from_own;
    const enum pc_transfer transfer = yuv->transfer;
    _Alignas(64) float samples[3][RUN];
    _Alignas(64) uint8_t channels[3][RUN];
    load_samples(yuv, 1, run, samples[1]);
    load_samples(yuv, 2, run, samples[2]);
    for (; run.y < bottom; run.y++) {
        load_samples(yuv, 0, run, samples[0]);
        for (int x = 0; x < run.count; x += PC_LANES) {
            pc_floats v[3] = {pc_load(&samples[0][x]), pc_load(&samples[1][x]),
                              pc_load(&samples[2][x])};
            pc_mix_channels(rgb_from_yuv, v);
            if (transfer != PC_SDR)
                pc_map_tones(transfer, bt709_from_own, v);
            for (int c = 0; c < 3; c++)
                pc_store_bytes(&channels[c][x], (transfer == PC_SDR ? 255.0F * v[c] : v[c]) + 0.5F);
        }
        interleave(channels, run.count, pc_pixel(picture, run.left, run.y));
    }
}

void PC_KERNEL(pc_from_yuv_kernel)(const struct pc_yuv_planes *yuv, struct pc_image *picture)
{
    bool is_common = yuv->depth == 8 && yuv->x_shift == 1 && yuv->transfer == PC_SDR;
    const struct factors k = is_common ? factors_of(yuv) : (struct factors){0};
    const struct pc_window window = picture->window;
    int right = window.left + window.width, end = window.top + window.height;
    for (int y = window.top, bottom; y < end; y = bottom) {
        bottom = pc_min(((y >> yuv->y_shift) + 1) << yuv->y_shift, end);
        int left = window.left;
#if PC_LANES >= 8
        if (is_common)
            left += convert_blocks(yuv, k, (struct run){left, y, window.width}, bottom, picture);
#endif
        for (; left < right; left += RUN) {
            struct run run = {left, y, pc_min(RUN, right - left)};
            if (is_common)
                convert_in_integers(yuv, k, run, bottom, picture);
            else
                convert_in_floats(yuv, run, bottom, picture);
        }
    }
}
