#include "methods/pose/splat.h"

#include "base/memory.h"

static bool is_behind(const struct pc_disc *a, const struct pc_disc *b)
{
    return a->depth != b->depth ? a->depth > b->depth : a->sphere < b->sphere;
}

/* By insertion, since they mostly come in the order of the last time. */
static void sort_discs(struct pc_splats *splats)
{
    for (struct pc_disc *next = splats->discs + 1; next < splats->discs + splats->count; next++) {
        struct pc_disc disc = *next, *place = next;
        for (; place > splats->discs && is_behind(&disc, place - 1); place--)
            *place = place[-1];
        *place = disc;
    }
}

/* The tiles that hold the cells from middle - reach to middle + reach; none if *first > *last. */
static void span_tiles(float middle, float reach, int count, int *first, int *last)
{
    float limit = (float)count;
    *first = (int)pc_clampf((middle - reach + 1) / PC_TILE_SIDE, 0, limit);
    *last = (int)pc_clampf((middle + reach) / PC_TILE_SIDE + 1, 0, limit) - 1;
}

void pc_list_footprints(struct pc_splats *splats, int tiles_wide, int tiles_high)
{
    sort_discs(splats);
    splats->tiles_wide = tiles_wide;
    PC_RESERVE(splats->mixture, tiles_wide * tiles_high * PC_TILE);
    PC_RESERVE(splats->transmittance, tiles_wide * tiles_high * PC_TILE);
    int count = 0, left = tiles_wide, top = tiles_high, right = -1, bottom = -1;
    for (struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count; disc++) {
        float reach_squared = disc->radius * (disc->radius - 2 * PC_SPLAT_CUTOFF * disc->edge);
        int first_row, last_row, first, last;
        disc->first_footprint = count;
        span_tiles(disc->y, sqrtf(reach_squared), tiles_high, &first_row, &last_row);
        PC_RESERVE(splats->footprints, count + pc_max(last_row - first_row + 1, 0) * tiles_wide);
        for (int row = first_row; row <= last_row; row++) {
            float y = (float)(row * PC_TILE_SIDE);
            float rise = disc->y - pc_clampf(disc->y, y, y + PC_TILE_SIDE - 1);
            span_tiles(disc->x, sqrtf(pc_maxf(reach_squared - rise * rise, 0)), tiles_wide, &first,
                       &last);
            for (int column = first; column <= last; column++, count++) {
                splats->footprints[count].tile = row * tiles_wide + column;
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

void pc_splat_discs(struct pc_splats *splats, const int32_t *bins, const float *inverse_likelihood)
{
    PC_DISPATCH(pc_splat_kernel)(splats, bins, inverse_likelihood);
}

void pc_splats_free(struct pc_splats *splats)
{
    PC_FREE(splats->discs, splats->footprints, splats->mixture, splats->transmittance);
}
