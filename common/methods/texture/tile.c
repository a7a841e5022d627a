#include "methods/texture/tile.h"

#include "base/memory.h"

/* A texel outside its triangle lies at most this many of the triangle's heights away. */
static const float FARTHEST_WEIGHT = 1;

static void add_shares(struct pc_texel_tile *tile, const struct pc_patch_blend *blend, int lane,
                       int vertex, float weight)
{
    for (int i = blend->patches.start[vertex]; i < blend->patches.start[vertex + 1]; i++) {
        int k = 0;
        while (k < tile->patch_count && tile->patches[k] != blend->patches.items[i])
            k++;
        if (k == PC_MOST_TILE_PATCHES)
            continue;
        if (k == tile->patch_count) {
            tile->patches[tile->patch_count++] = blend->patches.items[i];
            PC_ZERO(tile->shares[k], PC_MAX_LANES);
        }
        tile->shares[k][lane] += weight * blend->weights[i];
    }
}

static void list_views(struct pc_texel_tile *tile, const struct pc_alignment *alignment,
                       int view_count)
{
    uint8_t slots[PC_MOST_VIEWS] = {0}; /* at first, 1 for a view that is wanted */
    for (int k = 0; k < tile->patch_count; k++) {
        const struct pc_patch_sightings *all = &alignment->sightings[tile->patches[k]];
        for (int i = 0; i < all->blended_count; i++)
            slots[all->blended[i].view] = 1;
    }
    tile->view_count = 0;
    for (int i = 0; i < view_count; i++)
        if (slots[i]) {
            tile->views[tile->view_count].view = i;
            tile->views[tile->view_count].count = 0;
            slots[i] = (uint8_t)tile->view_count++;
        }
    for (int k = 0; k < tile->patch_count; k++) {
        const struct pc_patch_sightings *all = &alignment->sightings[tile->patches[k]];
        for (int i = 0; i < all->blended_count; i++) {
            struct pc_tile_view *view = &tile->views[slots[all->blended[i].view]];
            view->sightings[view->count++] =
                (struct pc_tile_sighting){&all->blended[i], tile->shares[k]};
        }
    }
}

bool pc_blend_tile(struct pc_texel_tile *tile, const struct pc_texels *texels,
                   const struct pc_mesh *mesh, const struct pc_views *views,
                   const struct pc_alignment *alignment, int left, int top)
{
    tile->patch_count = 0;
    tile->points = (struct pc_surface_points){0};
    for (int lane = 0; lane < PC_MAX_LANES; lane++) {
        int x = left + lane % PC_TILE_SIDE, y = top + lane / PC_TILE_SIDE;
        int t = pc_max(x, y) < texels->size ? texels->triangles[y * texels->size + x] : -1;
        tile->places[lane] = t < 0 ? -1 : y * texels->size + x;
        if (t < 0)
            continue;
        pc_vec3 weights = pc_texel_weights_from(&texels->maps[t], x, y, -FARTHEST_WEIGHT);
        for (int c = 0; c < 3; c++) {
            int v = tile->points.vertices[c][lane] = mesh->triangles[t].corner[c];
            float weight = tile->points.weights[c][lane] = pc_component(weights, c);
            add_shares(tile, &alignment->blend, lane, v, pc_maxf(weight, 0));
        }
    }
    if (!tile->patch_count)
        return false;
    list_views(tile, alignment, views->count);
    PC_DISPATCH(pc_blend_tile_kernel)(tile, views);
    return true;
}
