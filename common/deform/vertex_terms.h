/* What holds one vertex of a mesh that is being deformed. */
#pragma once

#include "math/float4.h"

/* The energy u . (hessian u) + 2 gradient . u of a displacement u. */
struct pc_vertex_term {
    pc_float4 hessian[3], gradient;
};

/* Adds weight (direction . u - gap)^2. */
static inline void pc_vertex_term_add_plane(struct pc_vertex_term *pull, pc_vec3 direction,
                                            float gap, float weight)
{
    pc_float4 unit = pc_float4_of(direction);
    for (int k = 0; k < 3; k++)
        pull->hessian[k] += weight * unit[k] * unit;
    pull->gradient -= weight * gap * unit;
}

/* Adds weight |u - target|^2. */
static inline void pc_vertex_term_add_point(struct pc_vertex_term *pull, pc_vec3 target,
                                            float weight)
{
    for (int k = 0; k < 3; k++)
        pull->hessian[k][k] += weight;
    pull->gradient -= weight * pc_float4_of(target);
}
