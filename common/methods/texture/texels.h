/* Which point of the surface each texel shows. */
#pragma once

#include "mesh/mesh.h"

/* Starts zeroed. */
struct pc_texels {
    int size;
    int32_t *triangles; /* for each texel, row by row from the top; -1 far from every chart */
    struct pc_texel_map {
        pc_vec2 origin, second, third; /* the first corner, and the others' weights' gradients */
    } * maps;                          /* for each triangle */
};

/* Texels just outside a chart carry its triangles on, so that bilinear lookups meet no seam. Where
 * UVs overlap, the first triangle wins. One outside the unit square is moved in by whole units. */
void pc_texels_find(struct pc_texels *texels, const struct pc_mesh *mesh, int size);
void pc_texels_free(struct pc_texels *texels);

/* A texel's barycentric coordinates; outside the triangle, some are negative. */
static inline pc_vec3 pc_texel_weights(const struct pc_texel_map *map, int x, int y)
{
    float right = (float)x - map->origin.x, down = (float)y - map->origin.y;
    float second = right * map->second.x + down * map->second.y;
    float third = right * map->third.x + down * map->third.y;
    return (pc_vec3){1 - second - third, second, third};
}

/* The same, drawn towards the triangle until none is much below `least`. */
static inline pc_vec3 pc_texel_weights_from(const struct pc_texel_map *map, int x, int y,
                                            float least)
{
    pc_vec3 weights = pc_texel_weights(map, x, y);
    if (pc_minf(weights.x, pc_minf(weights.y, weights.z)) >= least)
        return weights;
    weights =
        (pc_vec3){pc_maxf(weights.x, least), pc_maxf(weights.y, least), pc_maxf(weights.z, least)};
    return pc_scale(weights, 1 / (weights.x + weights.y + weights.z));
}

/* Gives the texels with no triangle the mean colour of the smallest block round them, among those
 * that mip maps average, that has any. `pixels` is RGB. */
void pc_fill_gutters(const struct pc_texels *texels, uint8_t *pixels);
