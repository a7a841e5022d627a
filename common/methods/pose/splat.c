#include "methods/pose/splat.h"

#include "base/memory.h"

static int farthest_first(const void *one, const void *other)
{
    const struct pc_disc *a = one, *b = other;
    return a->depth != b->depth ? (a->depth < b->depth) - (a->depth > b->depth)
                                : a->sphere - b->sphere;
}

/* The tiles that hold the cells from middle - reach to middle + reach; none if *first > *last. */
static void span_tiles(float middle, float reach, int count, int *first, int *last)
{
    float limit = (float)count;
    *first = (int)pc_clampf((middle - reach + 1) / PC_TILE_SIDE, 0, limit);
    *last = (int)pc_clampf((middle + reach) / PC_TILE_SIDE + 1, 0, limit) - 1;
}

static void list_footprints(struct pc_splats *splats, const struct pc_cells *cells)
{
    int count = 0, left = cells->tiles_wide, top = cells->tiles_high, right = -1, bottom = -1;
    for (struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count; disc++) {
        float reach_squared = disc->radius * (disc->radius - 2 * PC_SPLAT_CUTOFF * disc->edge);
        int first_row, last_row, first, last;
        disc->first_footprint = count;
        span_tiles(disc->y, sqrtf(reach_squared), cells->tiles_high, &first_row, &last_row);
        PC_RESERVE(splats->footprints,
                   count + pc_max(last_row - first_row + 1, 0) * cells->tiles_wide);
        for (int row = first_row; row <= last_row; row++) {
            float y = (float)(row * PC_TILE_SIDE);
            float rise = disc->y - pc_clampf(disc->y, y, y + PC_TILE_SIDE - 1);
            span_tiles(disc->x, sqrtf(pc_maxf(reach_squared - rise * rise, 0)), cells->tiles_wide,
                       &first, &last);
            for (int column = first; column <= last; column++, count++) {
                splats->footprints[count].tile = row * cells->tiles_wide + column;
                splats->footprints[count].left = (float)(column * PC_TILE_SIDE);
                splats->footprints[count].top = y;
            }
            if (first <= last) {
                left = pc_min(left, first), right = pc_max(right, last);
                top = pc_min(top, row), bottom = pc_max(bottom, row);
            }
        }
        disc->end_footprint = count;
    }
    splats->tiles = count ? (struct pc_window){left, top, right - left + 1, bottom - top + 1}
                          : (struct pc_window){0};
}

void pc_splat_discs(struct pc_splats *splats, const struct pc_cells *cells, const int32_t *bins,
                    const float *inverse_likelihood)
{
    if (splats->count)
        qsort(splats->discs, (size_t)splats->count, sizeof *splats->discs, farthest_first);
    list_footprints(splats, cells);
    PC_RESERVE(splats->mixture, cells->count);
    PC_RESERVE(splats->transmittance, cells->count);
    PC_DISPATCH(pc_splat_kernel)(splats, cells->tiles_wide, bins, inverse_likelihood);
}

void pc_splats_free(struct pc_splats *splats)
{
    PC_FREE(splats->discs, splats->footprints, splats->mixture, splats->transmittance);
}
