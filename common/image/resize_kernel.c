/* A box filter. The rows of a box are summed first. Boxes have only two widths, so the sums over
 * both are then taken from every column, in plain loops that the compiler vectorises, and each
 * result is one gather. Floats hold the sums of up to 65,536 pixels exactly. */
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
static bool sum_rows(const struct pc_resize_source *from, struct interval rows,
                     float *restrict sums)
{
    struct pc_window window = from->window;
    int first = pc_max(rows.first, window.top), end = pc_min(rows.end, window.top + window.height);
    if (first >= end)
        return false;
    const uint8_t *top = from->pixels + (first - window.top) * from->stride;
    ptrdiff_t count = window.width * from->channels, stride = from->stride, i = 0;
    for (; i + PC_LANES <= count; i += PC_LANES) {
        pc_ints sum = pc_load_bytes(&top[i]);
        for (int y = 1; y < end - first; y++)
            sum += pc_load_bytes(&top[y * stride + i]);
        pc_store(&sums[i], pc_to_floats(sum));
    }
    for (; i < count; i++) {
        int sum = 0;
        for (int y = 0; y < end - first; y++)
            sum += top[y * stride + i];
        sums[i] = (float)sum;
    }
    return true;
}

/* From each of `count` places on: over `taps` columns, and over one more. */
static void sum_columns(const float *sums, int count, int channels, int taps, float *narrow,
                        float *wide)
{
    for (int i = 0; i < count; i += PC_LANES) {
        pc_floats sum = pc_load(&sums[i]);
        for (int k = 1; k < taps; k++)
            sum += pc_load(&sums[i + k * channels]);
        pc_store(&narrow[i], sum);
        pc_store(&wide[i], sum + pc_load(&sums[i + taps * channels]));
    }
}

/* The columns of the result whose boxes meet the window. */
static struct interval columns_in_use(const struct pc_resize_source *from, int width)
{
    struct interval used = {0, width};
    while (used.first < width && box_of(used.first, from->width, width).end <= from->window.left)
        used.first++;
    while (used.end > used.first &&
           box_of(used.end - 1, from->width, width).first >= from->window.left + from->window.width)
        used.end--;
    return used;
}

void PC_KERNEL(pc_resize_kernel)(const struct pc_resize_source *from, int width, int height,
                                 uint8_t *to)
{
    int channels = from->channels, taps = pc_max(from->width / width, 1);
    struct interval used = columns_in_use(from, width);
    if (from->window.width < from->width || from->window.height < from->height)
        PC_ZERO(to, (size_t)(width * channels) * (size_t)height);
    if (used.first == used.end || !from->window.width)
        return;
    int left = box_of(used.first, from->width, width).first;
    int span = pc_padded((box_of(used.end - 1, from->width, width).end - left) * channels);
    int length = (used.end - used.first) * channels;
    float *sums = PC_NEW(float, pc_padded((from->width + taps + 1) * channels) + PC_MAX_LANES);
    float *boxes = PC_NEW(float, 2 * span), *widths = PC_NEW(float, pc_padded(length));
    int32_t *places = PC_NEW(int32_t, pc_padded(length));
    uint8_t *row = PC_NEW(uint8_t, pc_padded(length));
    for (int x = used.first, i = 0; x < used.end; x++) {
        struct interval box = box_of(x, from->width, width);
        for (int c = 0; c < channels; c++, i++) {
            widths[i] = (float)(box.end - box.first);
            places[i] = (box.first - left) * channels + c + (box.end - box.first - taps) * span;
        }
    }
    for (int y = 0; y < height; y++) {
        struct interval rows = box_of(y, from->height, height);
        if (!sum_rows(from, rows, &sums[from->window.left * channels]))
            continue;
        sum_columns(&sums[left * channels], span, channels, taps, boxes, boxes + span);
        for (int i = 0; i < length; i += PC_LANES) {
            pc_floats area = pc_load(&widths[i]) * (float)(rows.end - rows.first);
            pc_store_bytes(&row[i], pc_gather(boxes, pc_load_ints(&places[i])) / area + 0.5F);
        }
        PC_COPY(&to[((ptrdiff_t)y * width + used.first) * channels], row, length);
    }
    PC_FREE(sums, boxes, widths, places, row);
}
