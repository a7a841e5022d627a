/* Blending the aligned views, on a square of texels at a time. */
#pragma once

#include "methods/texture/align.h"
#include "methods/texture/texels.h"

enum { PC_TILE_SIDE = 4, PC_MOST_TILE_PATCHES = 64 };
_Static_assert(PC_TILE_SIDE *PC_TILE_SIDE == PC_MAX_LANES, "a tile is one run of points");

/* Arrays of PC_MAX_LANES are of its texels, row by row. */
struct pc_texel_tile {
    int places[PC_MAX_LANES]; /* in the texture; -1 for a texel with no triangle */
    struct pc_surface_points points;

    int patch_count, patches[PC_MOST_TILE_PATCHES];
    float shares[PC_MOST_TILE_PATCHES][PC_MAX_LANES]; /* of each patch in each texel */

    int view_count;
    struct pc_tile_view {
        int view, count;
        struct pc_tile_sighting {
            const struct pc_sighting *sighting;
            const float *shares;
        } sightings[PC_MOST_TILE_PATCHES];
        float colours[3][PC_MAX_LANES], weights[PC_MAX_LANES]; /* as they were blended */
    } views[PC_MOST_VIEWS];

    float colours[3][PC_MAX_LANES]; /* like the views', above black: see PC_BLACK_LEVEL */
    float evidence[PC_MAX_LANES];   /* the sum of quality times confidence over views that agree */
};

/* False, with nothing blended, if none of its texels has a triangle. */
bool pc_blend_tile(struct pc_texel_tile *tile, const struct pc_texels *texels,
                   const struct pc_mesh *mesh, const struct pc_views *views,
                   const struct pc_alignment *alignment, int left, int top);

PC_DECLARE_KERNEL(pc_blend_tile_kernel, struct pc_texel_tile *tile, const struct pc_views *views);
