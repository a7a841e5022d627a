#include "methods/segment/gap_closing.h"

#include "base/memory.h"

enum {
    ALWAYS_CLOSED = 2,     /* a gap this narrow is an edge of the plate, where little is certain */
    BACKGROUND_WEIGHT = 2, /* the deepest shadows count as subject, and must be outweighed */
};

static int histogram_bin(const uint8_t *rgb)
{
    enum { LEVELS = PC_HISTOGRAM_LEVELS, WIDTH = 256 / LEVELS };
    return (rgb[0] / WIDTH * LEVELS + rgb[1] / WIDTH) * LEVELS + rgb[2] / WIDTH;
}

/* A quarter of the pixels are enough. */
static void fill_histogram(int *histogram, const struct pc_image *picture,
                           const struct pc_image *mask)
{
    struct pc_window window = mask->window;
    for (int y = window.top; y < window.top + window.height; y += 2) {
        const uint8_t *rgb = pc_pixel(picture, window.left, y);
        const uint8_t *row = pc_pixel(mask, window.left, y);
        for (int i = 0; i < window.width; i += 2)
            histogram[histogram_bin(&rgb[3 * i])] += row[i] ? 1 : -BACKGROUND_WEIGHT;
    }
}

/* The gap is `length` pixels from (x, y) of the mask's window, down or else across. A quarter of
 * them may be of other colours, as where two parts of the subject blend. */
static void try_closing(const int *histogram, const struct pc_image *picture, struct pc_image *mask,
                        int x, int y, int length, bool down)
{
    x += mask->window.left;
    y += mask->window.top;
    const uint8_t *rgb = pc_pixel(picture, x, y);
    int outliers = 0, stride = down ? 3 * picture->window.width : 3;
    for (int i = 0; i < length && length > ALWAYS_CLOSED; i++) {
        outliers += histogram[histogram_bin(&rgb[i * stride])] <= 0;
        if (4 * outliers > length)
            return;
    }
    for (int i = 0; i < length; i++)
        *pc_pixel(mask, down ? x : x + i, down ? y + i : y) = 255;
}

void pc_close_gaps(struct pc_gap_closer *scratch, const struct pc_image *picture,
                   const struct pc_mask_components *blobs, int reach, struct pc_image *mask)
{
    PC_ZERO(scratch->histogram, PC_COUNT(scratch->histogram));
    fill_histogram(scratch->histogram, picture, mask);
    int *last_row = PC_RESERVE(scratch->last_row, mask->window.width);
    for (int x = 0; x < mask->window.width; x++)
        last_row[x] = -reach - 2;

    for (int r = 0; r < blobs->run_count; r++) {
        const struct pc_run *run = &blobs->runs[r];
        if (r > 0 && run[-1].row == run->row && run->start - run[-1].end <= reach)
            try_closing(scratch->histogram, picture, mask, run[-1].end, run->row,
                        run->start - run[-1].end, false);
        for (int x = run->start; x < run->end; x++) {
            int length = run->row - last_row[x] - 1;
            if (length > 0 && length <= reach)
                try_closing(scratch->histogram, picture, mask, x, last_row[x] + 1, length, true);
            last_row[x] = run->row;
        }
    }
}
