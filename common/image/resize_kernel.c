/* Plain loops, which the compiler vectorises for each unit. */
#include "base/lanes.h"
#include "base/memory.h"
#include "image/resize.h"

struct interval {
    int first, end;
};

/* The pixels of `from_size` that pixel i of `to_size` stands for: at least one. */
static struct interval box_of(int i, int from_size, int to_size)
{
    if (from_size < to_size) {
        int nearest = (2 * i + 1) * from_size / (2 * to_size);
        return (struct interval){nearest, nearest + 1};
    }
    return (struct interval){(i * from_size + to_size / 2) / to_size,
                             ((i + 1) * from_size + to_size / 2) / to_size};
}

/* Gives false if the rows miss the window. */
static bool sum_rows(const struct pc_image *from, struct interval rows, uint32_t *sums)
{
    struct pc_window window = from->window;
    int first = pc_max(rows.first, window.top), end = pc_min(rows.end, window.top + window.height);
    if (first >= end)
        return false;
    size_t count = (size_t)(window.width * pc_channels(from));
    uint32_t *restrict within = sums + window.left * pc_channels(from);
    const uint8_t *restrict row = pc_pixel(from, window.left, first);
    for (size_t i = 0; i < count; i++)
        within[i] = row[i];
    for (int y = first + 1; y < end; y++) {
        row += count;
        for (size_t i = 0; i < count; i++)
            within[i] += row[i];
    }
    return true;
}

/* A pixel's channels, and whatever follows them. */
typedef uint32_t pixel_sum __attribute__((vector_size(16)));

/* By prefix sums, which may wrap round. Boxes of two widths in turn would defeat the branch
 * predictor. */
static void sum_columns(const uint32_t *sums, int from_width, const struct interval *columns,
                        int width, ptrdiff_t channels, pixel_sum *restrict totals,
                        uint32_t *restrict boxes)
{
    pixel_sum total = totals[0] = (pixel_sum){0}, pixel;
#pragma GCC unroll 4
    for (int i = 0; i < from_width; i++) {
        memcpy(&pixel, &sums[i * channels], sizeof pixel);
        totals[i + 1] = total += pixel;
    }
    for (int x = 0; x < width; x++) {
        pixel = totals[columns[x].end] - totals[columns[x].first];
        memcpy(&boxes[x * channels], &pixel, sizeof pixel);
    }
}

void PC_KERNEL(pc_resize_kernel)(const struct pc_image *from, struct pc_image *to)
{
    int width = to->full_width, height = to->full_height;
    int channels = pc_channels(to), length = width * channels;
    uint32_t *sums = PC_NEW(uint32_t, from->full_width * channels + 3);
    pixel_sum *totals = PC_NEW(pixel_sum, from->full_width + 1);
    uint32_t *boxes = PC_NEW(uint32_t, length + 3);
    float *widths = PC_NEW(float, length);
    struct interval *columns = PC_NEW(struct interval, width);
    for (int i = 0; i < length; i++) {
        struct interval box = columns[i / channels] = box_of(i / channels, from->full_width, width);
        widths[i] = (float)(box.end - box.first);
    }
    for (int y = 0; y < height; y++) {
        struct interval rows = box_of(y, from->full_height, height);
        uint8_t *restrict out = pc_pixel(to, 0, y);
        if (!sum_rows(from, rows, sums)) {
            PC_ZERO(out, length);
            continue;
        }
        sum_columns(sums, from->full_width, columns, width, channels, totals, boxes);
        for (int i = 0; i < length; i++)
            out[i] =
                (uint8_t)((float)boxes[i] / ((float)(rows.end - rows.first) * widths[i]) + 0.5F);
    }
    PC_FREE(sums, totals, boxes, widths, columns);
}
