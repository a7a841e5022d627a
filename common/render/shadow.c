#include "render/shadow.h"

#include "base/memory.h"

/* A box filter along one axis. The window's margin is blank, so rows may run into each other. */
static void box_blur(const float *restrict from, int count, int step, int radius,
                     float *restrict to)
{
    float share = 1 / (float)(2 * radius + 1);
    PC_ZERO(to, count);
    for (int k = -radius; k <= radius; k++)
        for (int i = radius * step; i < count - radius * step; i++)
            to[i] += from[i + k * step] * share;
}

void pc_shadow_cast(struct pc_shadow *shadow, const struct pc_raster *raster, int penumbra)
{
    struct pc_window cells = raster->window, window = pc_window_grown(cells, 2 * penumbra);
    int count = window.width * window.height;
    shadow->window = window;
    PC_RESERVE(shadow->coverage, count);
    PC_RESERVE(shadow->scratch, count);
    PC_ZERO(shadow->coverage, count);
    for (int j = cells.top; j < cells.top + cells.height; j++)
        for (int i = cells.left; i < cells.left + cells.width; i++)
            shadow->coverage[(j - window.top) * window.width + i - window.left] =
                raster->triangles[pc_raster_cell(raster, i, j)] >= 0;
    box_blur(shadow->coverage, count, 1, penumbra, shadow->scratch);
    box_blur(shadow->scratch, count, window.width, penumbra, shadow->coverage);
}

void pc_shadow_free(struct pc_shadow *shadow)
{
    PC_FREE(shadow->coverage, shadow->scratch);
}
