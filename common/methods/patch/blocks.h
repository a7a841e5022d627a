/* Block matching: the keyframe textures around a region are drawn into each camera as the mesh now
 * lies, and sought in the picture by exhaustive cross-correlation. Unlike the patches' search, it
 * needs nothing from the last frame and reaches any distance. */
#pragma once

#include "methods/patch/texture_cache.h"
#include "methods/patch/verify.h"

struct pc_block_matcher {
    const struct pc_texture_cache *cache;
    const struct pc_patches *regions;
    struct pc_csr vertices;  /* of each region */
    struct pc_csr triangles; /* of each region, as PC_TRIANGLE_LANES * batch + lane */
};

struct pc_block_search {
    int band;
    int radius, range; /* in its texels: of a block, and of its search either way */
};

struct pc_block_match {
    pc_vec3 from, to; /* the region's centre, and where it belongs */
    bool is_found;
};

void pc_block_matcher_init(struct pc_block_matcher *matcher, const struct pc_texture_cache *cache,
                           const struct pc_patches *regions);
void pc_block_matcher_free(struct pc_block_matcher *matcher);

/* The mean of a region's vertices. */
pc_vec3 pc_region_centre(const struct pc_block_matcher *matcher, int region);

/* The context's visibility is up to date. Safe on many threads at once. */
struct pc_block_match pc_match_block(const struct pc_block_matcher *matcher, int region,
                                     struct pc_block_search search);

/* A block's texels, as offsets in a plane from the one under its centre. The values have a mean of
 * 0. Their count is a multiple of PC_BLOCK_SUMS. */
struct pc_block_texels {
    int count, *offsets;
    float *values;
};

enum { PC_BLOCK_SUMS = 4 };

/* The block's dot product with a plane at `count` places in a row. `products` is padded. */
PC_DECLARE_KERNEL(pc_block_products_kernel, const struct pc_block_texels *block,
                  const uint8_t *first, int count, float *products);
