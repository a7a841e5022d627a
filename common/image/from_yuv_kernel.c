/* A row goes by runs that fit the cache, in plain loops that the compiler vectorises for each unit.
 * Common video takes 16-bit integers, and the rest floats. */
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

/* What the chroma adds to each pixel's red, green and blue. */
static void find_tints(const struct pc_yuv_planes *yuv, struct run run,
                       int16_t tints[restrict 3][RUN])
{
    const pc_mat3 m = yuv->rgb_from_yuv;
    const int16_t red_v = factor_of(m.x.z), green_u = factor_of(m.y.y), green_v = factor_of(m.y.z),
                  blue_u = factor_of(m.z.y), zero = (int16_t)yuv->zero.y;
    const uint8_t *us = row_of(yuv, 1, run.y) + run.left / 2;
    const uint8_t *vs = row_of(yuv, 2, run.y) + run.left / 2;
    for (ptrdiff_t x = 0; x < (run.count + 1) / 2; x++) {
        int16_t u = centred(us[x], zero), v = centred(vs[x], zero);
        tints[0][2 * x] = tints[0][2 * x + 1] = times(v, red_v);
        tints[1][2 * x] = tints[1][2 * x + 1] = (int16_t)(times(u, green_u) + times(v, green_v));
        tints[2][2 * x] = tints[2][2 * x + 1] = times(u, blue_u);
    }
}

static void convert_in_integers(const struct pc_yuv_planes *yuv, struct run run, int bottom,
                                struct pc_image *picture)
{
    const int16_t gain = factor_of(yuv->rgb_from_yuv.x.x), black = (int16_t)yuv->zero.x;
    _Alignas(64) int16_t tints[3][RUN];
    _Alignas(64) uint8_t channels[3][RUN];
    find_tints(yuv, run, tints);
    for (int y = run.y; y < bottom; y++) {
        const uint8_t *lumas = row_of(yuv, 0, y) + run.left;
        for (int x = 0; x < run.count; x++)
            for (int c = 0; c < 3; c++)
                channels[c][x] =
                    saturated((int16_t)(times(centred(lumas[x], black), gain) + tints[c][x]));
        interleave(channels, run.count, pc_pixel(picture, run.left, y));
    }
}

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
    int width = picture->window.width, height = picture->window.height, rows = 1 << yuv->y_shift;
    for (int y = 0; y < height; y += rows)
        for (int left = 0; left < width; left += RUN)
            (is_common ? convert_in_integers
                       : convert_in_floats)(yuv, (struct run){left, y, pc_min(RUN, width - left)},
                                            pc_min(y + rows, height), picture);
}
