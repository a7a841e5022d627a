/* Blending the aligned views, on a square of texels at a time. */
#pragma once

#include "methods/texture/align.h"
#include "methods/texture/texels.h"

enum { PC_TILE_SIDE = 4, PC_MOST_TILE_ITEMS = 64 };
_Static_assert(PC_TILE_SIDE *PC_TILE_SIDE == PC_MAX_LANES, "a tile is one run of points");

/* Arrays of PC_MAX_LANES are of its texels, row by row. */
struct pc_texel_tile {
    int places[PC_MAX_LANES]; /* in the texture; -1 for a texel with no triangle */

    /* A tile has few vertices and patches. With each one's share in each texel, interpolation needs
     * no gathers. */
    struct pc_tile_shares {
        int count, items[PC_MOST_TILE_ITEMS];
        float shares[PC_MOST_TILE_ITEMS][PC_MAX_LANES];
    } vertices, patches;

    int view_count;
    struct pc_tile_view {
        int view, count;
        struct pc_tile_projection {
            const struct pc_texture_projection *projection;
            const float *shares;
        } projections[PC_MOST_TILE_ITEMS];
        float colours[3][PC_MAX_LANES], weights[PC_MAX_LANES]; /* as they were blended */
    } views[PC_MOST_VIEWS];

    float colours[3][PC_MAX_LANES]; /* like the views', above black: see PC_BLACK_LEVEL */
    float evidence[PC_MAX_LANES];   /* the sum of quality times confidence over views that agree */
};

/* Blends each tile that has a triangle and hands it to `keep`, from any number of threads. */
void pc_blend_tiles(const struct pc_texels *texels, const struct pc_mesh *mesh,
                    const struct pc_views *views, const struct pc_alignment *alignment,
                    void (*keep)(void *context, const struct pc_texel_tile *tile), void *context);

PC_DECLARE_KERNEL(pc_blend_tile_kernel, struct pc_texel_tile *tile, const struct pc_views *views);
