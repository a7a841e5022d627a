#include "base/memory.h"
#include "hull/carve.h"

/* Adds a row of the mask to the running sums along it, as if each entry were `shrink` pixels. */
static void add_row(const struct pc_silhouette *silhouette, const struct pc_image *mask, int y,
                    const int32_t *above, int32_t *sums)
{
    const uint8_t *pixels = pc_pixel(mask, mask->window.left, y);
    int shrink = silhouette->shrink, width = silhouette->window.width;
    int32_t run = 0;
    sums[0] = 0;
    if (shrink == 1) {
        for (int i = 0; i < width; i++) {
            run += pixels[i] & 1;
            sums[i + 1] = above[i + 1] + run;
        }
        return;
    }
    for (int i = 0, x = 0; i < width; i++) {
        int end = (silhouette->window.left + i + 1) * shrink - mask->window.left;
        for (end = pc_min(end, mask->window.width); x < end; x++)
            run += pixels[x] & 1;
        sums[i + 1] = above[i + 1] + run;
    }
}

void pc_silhouette_fill(struct pc_silhouette *silhouette, const struct pc_image *mask)
{
    struct pc_window pixels = mask->window;
    int shrink = silhouette->shrink, left = pixels.left / shrink, top = pixels.top / shrink;
    int right = (pixels.left + pixels.width + shrink - 1) / shrink;
    int bottom = (pixels.top + pixels.height + shrink - 1) / shrink;
    silhouette->window = (struct pc_window){left, top, right - left, bottom - top};

    ptrdiff_t stride = right - left + 1;
    int32_t *sums = PC_RESERVE(silhouette->sums, stride * (bottom - top + 1));
    PC_ZERO(sums, stride);
    for (int y = pixels.top; y < pixels.top + pixels.height; y++) {
        int32_t *row = sums + (y / shrink - top + 1) * stride;
        bool starts_entry = y == pixels.top || y % shrink == 0;
        add_row(silhouette, mask, y, starts_entry ? row - stride : row, row);
    }
}
