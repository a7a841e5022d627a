#include "base/memory.h"
#include "methods/hull/carve.h"

/* The cells around the mask's window, with an empty one on each side where the picture has room. */
static struct pc_window find_cells(const struct pc_image *mask, int shrink)
{
    struct pc_window pixels = mask->window;
    int left = pixels.left / shrink, right = (pixels.left + pixels.width + shrink - 1) / shrink;
    int top = pixels.top / shrink, bottom = (pixels.top + pixels.height + shrink - 1) / shrink;
    struct pc_window picture = {0, 0, (mask->full_width + shrink - 1) / shrink,
                                (mask->full_height + shrink - 1) / shrink};
    return pc_window_overlap(
        pc_window_grown((struct pc_window){left, top, right - left, bottom - top}, 1), picture);
}

/* Counts the subject's pixels in each column of a row of cells. False if there are none. */
static bool count_columns(const struct pc_silhouette *silhouette, const struct pc_image *mask,
                          int row, uint8_t *restrict counts)
{
    int shrink = silhouette->shrink, first = silhouette->window.left * shrink;
    struct pc_window band = pc_window_overlap(
        mask->window, (struct pc_window){0, row * shrink, mask->full_width, shrink});
    uint8_t any = 0;
    PC_ZERO(counts, silhouette->window.width * shrink);
    for (int y = band.top; y < band.top + band.height; y++) {
        const uint8_t *pixels = pc_pixel(mask, band.left, y);
        for (int x = 0; x < band.width; x++) {
            counts[band.left - first + x] += pixels[x] & 1;
            any |= pixels[x];
        }
    }
    return any;
}

static inline void add_columns(const uint8_t *counts, int shrink, int width,
                               uint16_t *restrict sums)
{
    for (int i = 0; i < width; i++) {
        sums[i] = 0;
        for (int x = 0; x < shrink; x++)
            sums[i] += counts[i * shrink + x];
    }
}

/* A cell cut short by the picture's edge is still full if all that it has is subject. */
static void cover_row(const struct pc_silhouette *silhouette, const struct pc_image *mask, int row,
                      uint8_t *restrict coverages)
{
    int shrink = silhouette->shrink, width = silhouette->window.width;
    uint8_t *restrict counts = silhouette->counts;
    uint16_t *restrict sums = silhouette->cell_counts;
    PC_ZERO(coverages, width);
    if (!count_columns(silhouette, mask, row, counts))
        return;
    switch (shrink) { /* with a constant stride, the compiler vectorises it */
    case 2:
        add_columns(counts, 2, width, sums);
        break;
    case 3:
        add_columns(counts, 3, width, sums);
        break;
    case 4:
        add_columns(counts, 4, width, sums);
        break;
    default:
        add_columns(counts, shrink, width, sums);
    }
    int rows = pc_min(shrink, mask->full_height - row * shrink);
    int last_columns =
        pc_min(shrink, mask->full_width - (silhouette->window.left + width - 1) * shrink);
    float scale = 255.0F / (float)(rows * shrink);
    for (int i = 0; i < width; i++)
        coverages[i] = (uint8_t)((float)sums[i] * scale + 0.5F);
    coverages[width - 1] = (uint8_t)(255 * sums[width - 1] / (rows * last_columns));
}

void pc_silhouette_fill(struct pc_silhouette *silhouette, const struct pc_image *mask)
{
    struct pc_window window = silhouette->window = find_cells(mask, silhouette->shrink);
    ptrdiff_t stride = window.width + 1;
    int32_t *sums = PC_RESERVE(silhouette->sums, stride * (window.height + 1));
    uint16_t *pairs = PC_RESERVE(silhouette->pairs, stride * window.height);
    PC_ZERO(sums, stride);
    PC_RESERVE(silhouette->counts, window.width * silhouette->shrink);
    PC_RESERVE(silhouette->cell_counts, window.width);
    PC_RESERVE(silhouette->coverages, 2 * window.width);
    uint8_t *coverages[2] = {silhouette->coverages, silhouette->coverages + window.width};
    cover_row(silhouette, mask, window.top, coverages[0]);
    for (int j = 0; j < window.height; j++, sums += stride, pairs += stride) {
        const uint8_t *here = coverages[j % 2];
        uint8_t *below = coverages[(j + 1) % 2];
        cover_row(silhouette, mask, window.top + pc_min(j + 1, window.height - 1), below);
        for (int i = 0; i < window.width; i++)
            pairs[i] = (uint16_t)(here[i] | below[i] << 8);
        pairs[window.width] = 0;
        int32_t run = sums[stride] = 0;
        for (int i = 0; i < window.width; i++) {
            run += (here[i] > 0) + (here[i] == 255);
            sums[stride + i + 1] = sums[i + 1] + run;
        }
    }
}

void pc_silhouette_free(struct pc_silhouette *silhouette)
{
    PC_FREE(silhouette->pairs, silhouette->sums, silhouette->counts, silhouette->coverages,
            silhouette->cell_counts);
}
