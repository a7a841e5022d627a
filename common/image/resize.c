#include "image/resize.h"

#include "base/memory.h"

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
    PC_ZERO(within, count);
    for (int y = first; y < end; y++) {
        const uint8_t *restrict row = pc_pixel(from, window.left, y);
        for (size_t i = 0; i < count; i++)
            within[i] += row[i];
    }
    return true;
}

/* By running totals, since boxes of two widths in turn would defeat the branch predictor. They may
 * wrap round. */
static inline void average_columns(const uint32_t *sums, int from_width,
                                   const struct interval *columns, int width, int channels,
                                   int row_count, uint8_t *restrict out)
{
    uint32_t totals[PC_MAX_IMAGE_SIDE + 1][3], total[3] = {0};
    for (int c = 0; c < channels; c++)
        totals[0][c] = 0;
    for (int i = 0; i < from_width; i++)
        for (int c = 0; c < channels; c++)
            totals[i + 1][c] = total[c] += sums[i * channels + c];
    for (int x = 0; x < width; x++) {
        float share = 1 / (float)(row_count * (columns[x].end - columns[x].first));
        for (int c = 0; c < channels; c++)
            out[x * channels + c] =
                (uint8_t)((float)(totals[columns[x].end][c] - totals[columns[x].first][c]) * share +
                          0.5F);
    }
}

void pc_image_resize(const struct pc_image *from, int width, int height, struct pc_image *to)
{
    pc_image_shape(to, from->kind == PC_RGB ? PC_RGB : PC_GREY, width, height);
    if (from->window.width == width && from->full_width == width && from->window.height == height &&
        from->full_height == height) {
        PC_COPY(to->pixels, from->pixels, pc_image_bytes(to));
        return;
    }
    uint32_t sums[3 * PC_MAX_IMAGE_SIDE] = {0};
    struct interval columns[PC_MAX_IMAGE_SIDE];
    for (int x = 0; x < width; x++)
        columns[x] = box_of(x, from->full_width, width);
    for (int y = 0; y < height; y++) {
        struct interval rows = box_of(y, from->full_height, height);
        uint8_t *out = pc_pixel(to, 0, y);
        if (!sum_rows(from, rows, sums))
            PC_ZERO(out, width * pc_channels(to));
        else if (from->kind == PC_RGB)
            average_columns(sums, from->full_width, columns, width, 3, rows.end - rows.first, out);
        else
            average_columns(sums, from->full_width, columns, width, 1, rows.end - rows.first, out);
    }
}

void pc_image_shrink(const struct pc_image *from, int most, struct pc_image *to)
{
    int factor = (pc_max(from->full_width, from->full_height) + most - 1) / most;
    pc_image_resize(from, pc_max(from->full_width / factor, 1),
                    pc_max(from->full_height / factor, 1), to);
}

void pc_image_paste(const struct pc_image *from, int left, int top, struct pc_image *to)
{
    for (int y = 0; y < from->window.height; y++)
        PC_COPY(pc_pixel(to, left, top + y), pc_pixel(from, 0, y),
                from->window.width * pc_channels(from));
}
