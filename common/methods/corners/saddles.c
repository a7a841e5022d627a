#include "methods/corners/saddles.h"

#include "base/memory.h"
#include "methods/corners/luma.h"

enum {
    RING = 3,     /* texels to the samples on the axes */
    DIAGONAL = 2, /* and each way to those between them */
    MOST_SADDLES = 1500,
    /* A response is about twice the contrast, in the luma's steps. */
    LEAST_RESPONSE = 2 * 5 * PC_LUMA_STEPS,
};

/* Sixteen bits give the compiler the widest vectors. */
static void take_luma(const uint32_t *restrict texels, int count, int16_t *restrict luma)
{
    for (int i = 0; i < count; i++)
        luma[i] = (int16_t)(texels[i] & PC_LUMA_BITS);
}

static inline int16_t magnitude(int value)
{
    int16_t a = (int16_t)value, b = (int16_t)-value;
    return a > b ? a : b;
}

static inline int16_t axial_period(const int16_t *at, int width)
{
    return (int16_t)(at[RING] + at[-RING] - at[RING * width] - at[-RING * width]);
}

static inline int16_t diagonal_period(const int16_t *at, int width)
{
    int falling = DIAGONAL * (width + 1), rising = DIAGONAL * (width - 1);
    return (int16_t)(at[falling] + at[-falling] - at[rising] - at[-rising]);
}

static void respond(const int16_t *restrict row, int width, int16_t *restrict responses)
{
    int down = RING * width, falling = DIAGONAL * (width + 1), rising = DIAGONAL * (width - 1);
    for (int x = RING; x < width - RING; x++) {
        const int16_t *at = row + x;
        int16_t a = magnitude(axial_period(at, width)), b = magnitude(diagonal_period(at, width));
        int16_t larger = a > b ? a : b, smaller = a > b ? b : a;
        int16_t off_mean = magnitude(at[RING] + at[-RING] + at[down] + at[-down] + at[falling] +
                                     at[-falling] + at[rising] + at[-rising] - 8 * at[0]);
        responses[x] =
            (int16_t)(larger + (smaller >> 1) - (off_mean >> 1) - magnitude(at[RING] - at[-RING]) -
                      magnitude(at[down] - at[-down]) - magnitude(at[falling] - at[-falling]) -
                      magnitude(at[rising] - at[-rising]));
    }
}

/* Of two equal neighbours, the first is the peak. */
static void mark_peaks(const int16_t *above, const int16_t *middle, const int16_t *below, int width,
                       uint8_t *restrict peaks)
{
    for (int x = 1; x < width - 1; x++) {
        int16_t at = middle[x];
        peaks[x] = (uint8_t)((at >= LEAST_RESPONSE) & (at > above[x - 1]) & (at > above[x]) &
                             (at > above[x + 1]) & (at > middle[x - 1]) & (at >= middle[x + 1]) &
                             (at >= below[x - 1]) & (at >= below[x]) & (at >= below[x + 1]));
    }
}

static int compare_saddles(const void *first, const void *second)
{
    const struct pc_saddle *a = first, *b = second;
    float order = a->contrast != b->contrast ? b->contrast - a->contrast
                  : a->pixel.y != b->pixel.y ? a->pixel.y - b->pixel.y
                                             : a->pixel.x - b->pixel.x;
    return (order > 0) - (order < 0);
}

void pc_find_saddles(const struct pc_pyramid *pyramid, int level, struct pc_saddles *saddles)
{
    int width = pyramid->levels[level].width, height = pyramid->levels[level].height;
    PC_RESERVE(saddles->luma, width * height);
    PC_RESERVE(saddles->rows, 3 * width);
    take_luma(pyramid->levels[level].texels, width * height, saddles->luma);
    PC_ZERO(saddles->rows, 3 * width);
    PC_ZERO(PC_RESERVE(saddles->peaks, width), width);
    saddles->count = 0;
    for (int y = RING - 1; y + 1 < height - RING; y++) {
        const int16_t *above = saddles->rows + (y + 2) % 3 * width;
        const int16_t *middle = saddles->rows + y % 3 * width;
        int16_t *below = saddles->rows + (y + 1) % 3 * width;
        respond(saddles->luma + (y + 1) * width, width, below);
        mark_peaks(above, middle, below, width, saddles->peaks);
        for (const uint8_t *peak = saddles->peaks, *end = peak + width;
             (peak = memchr(peak, 1, (size_t)(end - peak))); peak++) {
            int x = (int)(peak - saddles->peaks);
            const int16_t *at = saddles->luma + y * width + x;
            PC_RESERVE(saddles->items, saddles->count + 1);
            saddles->items[saddles->count++] = (struct pc_saddle){
                .pixel = {(float)(x << level), (float)(y << level)},
                .phase = {axial_period(at, width), diagonal_period(at, width)},
                .contrast = (float)middle[x] / (2 * PC_LUMA_STEPS),
            };
        }
    }
    if (saddles->count)
        qsort(saddles->items, (size_t)saddles->count, sizeof *saddles->items, compare_saddles);
    saddles->count = pc_min(saddles->count, MOST_SADDLES);
}

void pc_saddles_free(struct pc_saddles *saddles)
{
    PC_FREE(saddles->items, saddles->luma, saddles->rows, saddles->peaks);
}
