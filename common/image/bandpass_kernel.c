/* Level L + 1 of a Gaussian pyramid is every second texel of level L, blurred. A band is a level
 * minus the next one upsampled, divided by its own local RMS. A level outgrows the nearer caches,
 * so it is written once, and all else is made a row at a time. Rows are padded to whole vectors,
 * and the compiler vectorises the plain loops.
 *
 * A mask makes it normalised convolution (Knutsson and Westin, 1993). There is then a pyramid W of
 * the mask, the picture's pyramid P is of the masked luma, and a band is P - W up(P' / W'), where
 * the primes mark the next level. */
#include "base/memory.h"
#include "image/bandpass.h"
#include "image/decoded_picture.h"
#include "math/lanes3.h"

/* In grey levels. Fainter detail is noise, and is not brought up to full contrast. */
static const float NOISE_FLOOR = 0.15F;

struct grid {
    int width, height;
    float *values;
};

/* Scratch rows, each with room before and after it. */
struct rows {
    float *ring[5], *input, *mixed, *upsampled, *band;
};
_Static_assert(sizeof(struct rows) == PC_BANDPASS_ROWS * sizeof(float *), "too few rows");

static float *row_of(struct grid grid, int y)
{
    return grid.values + (ptrdiff_t)pc_clamp(y, 0, grid.height - 1) * pc_padded(grid.width);
}

static struct grid half_of(struct grid grid, float *values)
{
    return (struct grid){grid.width / 2 + 1, grid.height / 2 + 1, values};
}

static inline float binomial(float a, float b, float c, float d, float e)
{
    return ((a + e) + 4 * (b + d) + 6 * c) * (1.0F / 16);
}

/* Blurs by (1 4 6 4 1) / 16 both ways. Takes row y as the input, for y from -2 to 1 past the last,
 * and makes row y - 2 from a ring buffer of those blurred across. */
static PC_INLINE void blur_row(struct grid to, int y, const struct rows *rows)
{
    float *in = rows->input, *out = y >= 2 ? row_of(to, y - 2) : rows->mixed, *last[5];
    in[-2] = in[-1] = in[0];
    in[to.width + 1] = in[to.width] = in[to.width - 1];
    for (int k = 0; k < 5; k++)
        last[k] = rows->ring[(y + 3 + k) % 5];
    ptrdiff_t width = pc_padded(to.width);
#pragma omp simd
    for (ptrdiff_t x = 0; x < width; x++) {
        last[4][x] = binomial(in[x - 2], in[x - 1], in[x], in[x + 1], in[x + 2]);
        out[x] = binomial(last[0][x], last[1][x], last[2][x], last[3][x], last[4][x]);
    }
}

static void load_plane(const struct pc_yuv_planes *yuv, struct pc_window window, int y,
                       float *restrict row)
{
    const uint8_t *restrict luma = yuv->planes[0] + (ptrdiff_t)y * yuv->strides[0] + window.left;
    const float black = yuv->zero.x, gain = 255 * yuv->rgb_from_yuv.x.x;
    if (y + 1 < window.top + window.height)
        pc_prefetch(luma + yuv->strides[0], window.width);
    for (ptrdiff_t x = 0; x < window.width; x++)
        row[x] = ((float)luma[x] - black) * gain;
}

static void load_luma(const struct pc_image *picture, struct pc_window window, int y,
                      float *restrict row)
{
    const uint8_t *rgb = pc_pixel(picture, window.left, y);
    if (y + 1 < window.top + window.height)
        pc_prefetch(pc_pixel(picture, window.left, y + 1), 3 * window.width);
    for (ptrdiff_t x = 0; x < window.width; x += PC_LANES) {
        pc_lanes3 pixel = pc_load_pixels(&rgb[3 * x]);
        pc_store(&row[x], pc_dot3(pixel, pc_splat3((pc_vec3){77, 150, 29})) * (1.0F / 256));
    }
}

static void load_coverage(const struct pc_image *mask, struct pc_window window, int y,
                          float *restrict row)
{
    struct pc_window shared =
        pc_window_overlap((struct pc_window){window.left, y, window.width, 1}, mask->window);
    PC_ZERO(row, pc_padded(window.width));
    const uint8_t *restrict from = shared.width ? pc_pixel(mask, shared.left, y) : NULL;
    for (int x = 0; x < shared.width; x++)
        row[shared.left - window.left + x] = (float)(from[x] != 0);
}

/* The finest level of P, or without a picture, of W. */
static void load_level(struct grid to, const struct pc_image *picture, const struct pc_image *mask,
                       struct pc_window window, const struct rows *rows)
{
    float *restrict input = rows->input, *restrict coverage = rows->band;
    for (int y = -2; y < to.height + 2; y++) {
        int row = window.top + pc_clamp(y, 0, to.height - 1);
        if (picture && pc_has_luma_plane(picture))
            load_plane(&picture->decoded->yuv, window, row, input);
        else if (picture)
            load_luma(picture, window, row, input);
        if (mask)
            load_coverage(mask, window, row, picture ? coverage : input);
        for (int x = 0; picture && mask && x < to.width; x++)
            input[x] *= coverage[x];
        blur_row(to, y, rows);
    }
}

static PC_INLINE void halve_row(const float *restrict from, int width, float *restrict to)
{
    for (ptrdiff_t x = 0; x < pc_padded(width / 2 + 1); x++)
        to[x] = from[2 * x];
    to[width / 2] = from[width - 1];
}

static void downsample(struct grid from, struct grid to, const struct rows *rows)
{
    for (int y = -2; y < to.height + 2; y++) {
        halve_row(row_of(from, 2 * y), from.width, rows->input);
        blur_row(to, y, rows);
    }
}

/* Row y of the grid at twice its size. Even and odd texels are blurred alike: otherwise the grid
 * would show in the band, and bias matches towards whole texels. */
static PC_INLINE const float *upsampled_row(struct grid half, int y, const struct rows *rows)
{
    const float *above = row_of(half, y / 2 - 1), *middle = row_of(half, y / 2),
                *below = row_of(half, y / 2 + 1);
    const float of_above = y % 2 ? 0 : 0.125F, of_below = y % 2 ? 0.5F : 0.125F;
    float *mixed = rows->mixed, *row = rows->upsampled;
    ptrdiff_t count = pc_padded(half.width);
#pragma omp simd
    for (ptrdiff_t x = 0; x < count; x++)
        mixed[x] =
            of_above * above[x] + (1 - of_above - of_below) * middle[x] + of_below * below[x];
    mixed[-1] = mixed[0];
    mixed[half.width] = mixed[half.width - 1];
#pragma omp simd
    for (ptrdiff_t x = 0; x < count; x++) {
        row[2 * x] = 0.125F * (mixed[x - 1] + mixed[x + 1]) + 0.75F * mixed[x];
        row[2 * x + 1] = 0.5F * (mixed[x] + mixed[x + 1]);
    }
    return row;
}

/* P - W up(mean). Without a mask, W has no values and the mean is the next level. */
struct band {
    struct grid level, coverage, mean;
};

static PC_INLINE const float *band_row(struct band band, int y, const struct rows *rows)
{
    const float *smooth = upsampled_row(band.mean, y, rows), *level = row_of(band.level, y);
    const float *weights = band.coverage.values ? row_of(band.coverage, y) : NULL;
    float *restrict row = rows->band;
    for (int x = 0; x < pc_padded(band.level.width); x++)
        row[x] = level[x] - (weights ? weights[x] * smooth[x] : smooth[x]);
    return row;
}

static void find_gains(struct band band, struct grid gains, const struct rows *rows)
{
    float *input = rows->input;
    int width = pc_padded(gains.width);
    for (int y = -2; y < gains.height + 2; y++) {
        halve_row(band_row(band, pc_clamp(2 * y, 0, band.level.height - 1), rows), band.level.width,
                  input);
        for (int x = 0; x < width; x++)
            input[x] *= input[x];
        blur_row(gains, y, rows);
    }
    for (int y = -2; y < gains.height + 2; y++) {
        PC_COPY(input, row_of(gains, y), width);
        blur_row(gains, y, rows);
        float *row = row_of(gains, y - 2);
        for (int x = 0; y >= 2 && x < width; x++)
            row[x] = PC_BANDPASS_RMS / sqrtf(row[x] + NOISE_FLOOR * NOISE_FLOOR);
    }
}

static void normalise(struct band band, struct grid gains, const struct rows *rows, uint8_t *texels)
{
    find_gains(band, gains, rows);
    for (int y = 0; y < band.level.height; y++) {
        const float *row = band_row(band, y, rows), *gain = upsampled_row(gains, y, rows);
        uint8_t *restrict to = texels + (ptrdiff_t)y * band.level.width;
        for (int x = 0; x < band.level.width; x += PC_LANES)
            pc_store_bytes(&to[x], pc_load(&row[x]) * pc_load(&gain[x]) + 128.5F);
    }
}

void PC_KERNEL(pc_bandpass_kernel)(struct pc_bandpass *bands, const struct pc_image *picture,
                                   const struct pc_image *mask, struct pc_window window, int finest)
{
    float *at = bands->rows + PC_MAX_LANES;
    ptrdiff_t step = pc_bandpass_row_size(window.width);
    const struct rows rows = {{at, at + step, at + 2 * step, at + 3 * step, at + 4 * step},
                              at + 5 * step,
                              at + 6 * step,
                              at + 7 * step,
                              at + 8 * step};
    struct grid fine = {window.width, window.height, bands->pyramid[0]};
    struct grid coverage = {window.width, window.height, mask ? bands->coverage[0] : NULL};
    load_level(fine, picture, mask, window, &rows);
    if (mask)
        load_level(coverage, NULL, mask, window, &rows);
    for (int level = 0; level < PC_BANDPASS_LEVELS; level++) {
        struct grid coarse = half_of(fine, bands->pyramid[1 - level % 2]);
        struct band band = {fine, coverage, coarse};
        downsample(fine, coarse, &rows);
        if (mask) {
            coverage = half_of(fine, bands->coverage[1 - level % 2]);
            downsample(band.coverage, coverage, &rows);
            band.mean.values = bands->mean;
            for (ptrdiff_t i = 0; i < (ptrdiff_t)pc_padded(coarse.width) * coarse.height; i++)
                band.mean.values[i] = coarse.values[i] / (coverage.values[i] + 1e-12F);
        }
        if (level >= finest)
            normalise(band, half_of(fine, bands->gains), &rows, bands->levels[level].texels);
        fine = coarse;
    }
}
