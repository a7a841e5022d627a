/* Detail finer than the mesh, from its shading. relief.c derives it. */
#pragma once

#include "methods/texture/bake.h"
#include "methods/texture/lighting.h"

/* For each texel. Vectors are along the texture's rows and down its columns. */
struct pc_relief {
    pc_vec2 *tilts; /* of the normal: minus the gradient of the height */
    float *shading; /* what that added to the texture's log level */
};

/* After pc_bake, with the same mesh and views. */
void pc_find_relief(struct pc_relief *relief, const struct pc_baker *baker,
                    const struct pc_mesh *mesh, const struct pc_views *views,
                    const struct pc_lighting_fit *lighting);
void pc_relief_free(struct pc_relief *relief);
