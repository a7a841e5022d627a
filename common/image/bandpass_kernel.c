/* Level L + 1 of a Gaussian pyramid is every second texel of level L, blurred. A band is a level
 * minus the next one upsampled, divided by its own local RMS. The compiler vectorises the plain
 * loops. Those in lanes run past a row's end, into the next row or the padding.
 *
 * A mask makes it normalised convolution (Knutsson and Westin, 1993). There is then a pyramid W of
 * the mask, the picture's pyramid P is of the masked luma, and a band is P - W up(P' / W'), where
 * the primes mark the next level. */
#include "base/memory.h"
#include "image/bandpass.h"
#include "math/lanes3.h"

/* In grey levels. Fainter detail is noise, and is not brought up to full contrast. */
static const float NOISE_FLOOR = 0.15F;

struct grid {
    int width, height;
    float *values;
};

static float *row_of(struct grid grid, int y)
{
    return grid.values + (ptrdiff_t)pc_clamp(y, 0, grid.height - 1) * grid.width;
}

static void load_luma(struct grid to, const struct pc_image *picture, struct pc_window window)
{
    for (int y = 0; y < to.height; y++) {
        const uint8_t *rgb = pc_pixel(picture, window.left, window.top + y);
        float *restrict row = row_of(to, y);
        if (y + 1 < to.height)
            pc_prefetch(pc_pixel(picture, window.left, window.top + y + 1), 3 * to.width);
        for (ptrdiff_t x = 0; x < to.width; x += PC_LANES) {
            pc_lanes3 pixel = pc_load_pixels(&rgb[3 * x]);
            pc_store(&row[x], pc_dot3(pixel, pc_splat3((pc_vec3){77, 150, 29})) * (1.0F / 256));
        }
    }
}

static inline float binomial(float a, float b, float c, float d, float e)
{
    return ((a + e) + 4 * (b + d) + 6 * c) * (1.0F / 16);
}

/* In place, by (1 4 6 4 1) / 16 both ways, through a ring buffer of five rows blurred across. */
static PC_INLINE void blur(struct grid grid, float *rows)
{
    int width = grid.width;
    float *restrict padded = rows + 5 * (ptrdiff_t)width;
    for (int y = -2; y < grid.height + 2; y++) {
        PC_COPY(padded + 2, row_of(grid, y), width);
        padded[0] = padded[1] = padded[2];
        padded[width + 3] = padded[width + 2] = padded[width + 1];
        const float *last[5];
        for (int k = 0; k < 5; k++)
            last[k] = rows + (ptrdiff_t)((y + 3 + k) % 5) * width;
        float *restrict across = rows + (ptrdiff_t)((y + 2) % 5) * width;
        for (int x = 0; x < width; x++)
            across[x] =
                binomial(padded[x], padded[x + 1], padded[x + 2], padded[x + 3], padded[x + 4]);
        float *restrict to = row_of(grid, y - 2);
        for (int x = 0; y >= 2 && x < width; x++)
            to[x] = binomial(last[0][x], last[1][x], last[2][x], last[3][x], across[x]);
    }
}

static void downsample(struct grid from, struct grid to)
{
    for (int y = 0; y < to.height; y++) {
        const float *restrict source = row_of(from, 2 * y);
        float *restrict row = row_of(to, y);
        for (ptrdiff_t x = 0; x < to.width - 1; x++)
            row[x] = source[2 * x];
        row[to.width - 1] = source[from.width - 1];
    }
}

/* Row y of the grid at twice its size. `rows` has room for that and for half as much again. Even
 * and odd texels are blurred alike: otherwise the grid would show in the band, and bias matches
 * towards whole texels. */
static PC_INLINE const float *upsampled_row(struct grid half, int y, float *rows)
{
    const float *above = row_of(half, y / 2 - 1), *middle = row_of(half, y / 2),
                *below = row_of(half, y / 2 + 1);
    const float of_above = y % 2 ? 0 : 0.125F, of_below = y % 2 ? 0.5F : 0.125F;
    float *restrict mixed = rows + 1, *restrict row = rows + half.width + 2;
    for (int x = 0; x < half.width; x++)
        mixed[x] =
            of_above * above[x] + (1 - of_above - of_below) * middle[x] + of_below * below[x];
    mixed[-1] = mixed[0];
    mixed[half.width] = mixed[half.width - 1];
    for (ptrdiff_t x = 0; x < half.width; x++) {
        row[2 * x] = 0.125F * (mixed[x - 1] + mixed[x + 1]) + 0.75F * mixed[x];
        row[2 * x + 1] = 0.5F * (mixed[x] + mixed[x + 1]);
    }
    return row;
}

static void find_gains(struct grid band, struct grid gains, float *rows)
{
    size_t count = (size_t)gains.width * (size_t)gains.height;
    downsample(band, gains);
    for (size_t i = 0; i < count; i++)
        gains.values[i] *= gains.values[i];
    blur(gains, rows);
    blur(gains, rows);
    for (size_t i = 0; i < count; i++)
        gains.values[i] = PC_BANDPASS_RMS / sqrtf(gains.values[i] + NOISE_FLOOR * NOISE_FLOOR);
}

static void subtract(struct pc_bandpass *bands, struct grid fine, struct grid coarse)
{
    for (int y = 0; y < fine.height; y++) {
        const float *smooth = upsampled_row(coarse, y, bands->rows);
        float *restrict row = row_of(fine, y);
        for (int x = 0; x < fine.width; x++)
            row[x] -= smooth[x];
    }
}

static void apply_mask(struct grid luma, struct grid coverage, const struct pc_image *mask,
                       struct pc_window window)
{
    struct pc_window shared = pc_window_overlap(window, mask->window);
    size_t count = (size_t)luma.width * (size_t)luma.height;
    PC_ZERO(coverage.values, count);
    for (int y = shared.top; y < shared.top + shared.height; y++) {
        const uint8_t *restrict from = pc_pixel(mask, shared.left, y);
        float *restrict row = row_of(coverage, y - window.top) + shared.left - window.left;
        for (int x = 0; x < shared.width; x++)
            row[x] = (float)(from[x] != 0);
    }
    for (size_t i = 0; i < count; i++)
        luma.values[i] *= coverage.values[i];
}

/* Also makes the mask's next level. */
static void subtract_masked(struct pc_bandpass *bands, struct grid fine, struct grid coarse,
                            int level)
{
    struct grid coverage = {fine.width, fine.height, bands->coverage[level % 2]},
                next = {coarse.width, coarse.height, bands->coverage[1 - level % 2]},
                mean = {coarse.width, coarse.height, bands->gains};
    downsample(coverage, next);
    blur(next, bands->rows);
    for (size_t i = 0; i < (size_t)mean.width * (size_t)mean.height; i++)
        mean.values[i] = coarse.values[i] / (next.values[i] + 1e-12F);
    for (int y = 0; y < fine.height; y++) {
        const float *smooth = upsampled_row(mean, y, bands->rows), *weight = row_of(coverage, y);
        float *restrict row = row_of(fine, y);
        for (int x = 0; x < fine.width; x++)
            row[x] -= weight[x] * smooth[x];
    }
}

static void normalise(struct pc_bandpass *bands, struct grid fine, uint8_t *texels)
{
    struct grid gains = {fine.width / 2 + 1, fine.height / 2 + 1, bands->gains};
    find_gains(fine, gains, bands->rows);
    for (int y = 0; y < fine.height; y++) {
        const float *gain = upsampled_row(gains, y, bands->rows), *row = row_of(fine, y);
        uint8_t *restrict to = texels + (ptrdiff_t)y * fine.width;
        for (int x = 0; x < fine.width; x += PC_LANES)
            pc_store_bytes(&to[x], pc_load(&row[x]) * pc_load(&gain[x]) + 128.5F);
    }
}

void PC_KERNEL(pc_bandpass_kernel)(struct pc_bandpass *bands, const struct pc_image *picture,
                                   const struct pc_image *mask, struct pc_window window, int finest)
{
    struct grid fine = {window.width, window.height, bands->fine};
    load_luma(fine, picture, window);
    if (mask) {
        struct grid coverage = {window.width, window.height, bands->coverage[0]};
        apply_mask(fine, coverage, mask, window);
        blur(coverage, bands->rows);
    }
    blur(fine, bands->rows);
    for (int level = 0; level < PC_BANDPASS_LEVELS; level++) {
        struct grid coarse = {fine.width / 2 + 1, fine.height / 2 + 1,
                              level % 2 ? bands->spare : bands->coarse};
        downsample(fine, coarse);
        blur(coarse, bands->rows);
        if (mask)
            subtract_masked(bands, fine, coarse, level);
        else if (level >= finest)
            subtract(bands, fine, coarse);
        if (level >= finest)
            normalise(bands, fine, bands->levels[level].texels);
        fine = coarse;
    }
}
