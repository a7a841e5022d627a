#include "methods/texture/tile.h"

#include "base/memory.h"

/* A texel outside its triangle lies at most this many of the triangle's heights away. */
static const float FARTHEST_WEIGHT = 1;

/* Texels a side. The tiles of such a block read the same pixels, which then stay in the cache. */
enum { BLOCK = 32 };

/* NULL if there is no room for another, which there always is for vertices. */
static float *shares_of(struct pc_tile_shares *all, int item)
{
    for (int k = all->count - 1; k >= 0; k--)
        if (all->items[k] == item)
            return all->shares[k];
    if (all->count == PC_MOST_TILE_ITEMS)
        return NULL;
    all->items[all->count] = item;
    PC_ZERO(all->shares[all->count], PC_MAX_LANES);
    return all->shares[all->count++];
}

static void list_patches(struct pc_texel_tile *tile, const struct pc_patch_blend *blend)
{
    tile->patches.count = 0;
    for (int k = 0; k < tile->vertices.count; k++) {
        int v = tile->vertices.items[k];
        for (int i = blend->patches.start[v]; i < blend->patches.start[v + 1]; i++) {
            float *shares = shares_of(&tile->patches, blend->patches.items[i]);
            for (int lane = 0; shares && lane < PC_MAX_LANES; lane++)
                shares[lane] += blend->weights[i] * pc_maxf(tile->vertices.shares[k][lane], 0);
        }
    }
}

static void list_views(struct pc_texel_tile *tile, const struct pc_alignment *alignment,
                       int view_count)
{
    uint8_t slots[PC_MOST_VIEWS] = {0}; /* at first, 1 for a view that is wanted */
    for (int k = 0; k < tile->patches.count; k++) {
        const struct pc_texture_projections *all = &alignment->projections[tile->patches.items[k]];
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
    for (int k = 0; k < tile->patches.count; k++) {
        const struct pc_texture_projections *all = &alignment->projections[tile->patches.items[k]];
        for (int i = 0; i < all->blended_count; i++) {
            struct pc_tile_view *view = &tile->views[slots[all->blended[i].view]];
            view->projections[view->count++] =
                (struct pc_tile_projection){&all->blended[i], tile->patches.shares[k]};
        }
    }
}

/* False if none of its texels has a triangle. */
static bool blend_tile(struct pc_texel_tile *tile, const struct pc_texels *texels,
                       const struct pc_mesh *mesh, const struct pc_views *views,
                       const struct pc_alignment *alignment, int left, int top)
{
    tile->vertices.count = 0;
    for (int lane = 0; lane < PC_MAX_LANES; lane++) {
        int x = left + lane % PC_TILE_SIDE, y = top + lane / PC_TILE_SIDE;
        int t = pc_max(x, y) < texels->size ? texels->triangles[y * texels->size + x] : -1;
        tile->places[lane] = t < 0 ? -1 : y * texels->size + x;
        if (t < 0)
            continue;
        pc_vec3 weights = pc_texel_weights_from(&texels->maps[t], x, y, -FARTHEST_WEIGHT);
        for (int c = 0; c < 3; c++)
            shares_of(&tile->vertices, mesh->triangles[t].corner[c])[lane] +=
                pc_component(weights, c);
    }
    if (!tile->vertices.count)
        return false;
    list_patches(tile, &alignment->blend);
    list_views(tile, alignment, views->count);
    PC_DISPATCH(pc_blend_tile_kernel)(tile, views);
    return true;
}

void pc_blend_tiles(const struct pc_texels *texels, const struct pc_mesh *mesh,
                    const struct pc_views *views, const struct pc_alignment *alignment,
                    void (*keep)(void *context, const struct pc_texel_tile *tile), void *context)
{
    int across = (texels->size + BLOCK - 1) / BLOCK;
#pragma omp parallel
    {
        struct pc_texel_tile *tile = PC_NEW(struct pc_texel_tile, 1);
#pragma omp for schedule(dynamic, 4)
        for (int block = 0; block < across * across; block++)
            for (int y = 0; y < BLOCK; y += PC_TILE_SIDE)
                for (int x = 0; x < BLOCK; x += PC_TILE_SIDE)
                    if (blend_tile(tile, texels, mesh, views, alignment, block % across * BLOCK + x,
                                   block / across * BLOCK + y))
                        keep(context, tile);
        free(tile);
    }
}
