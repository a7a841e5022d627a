/* What holds one vertex of a mesh that is being deformed. */
#pragma once

#include "math/float4.h"

/* The energy u . (stiffness u) - 2 force . u of a displacement u. */
struct pc_vertex_term {
    pc_float4 stiffness[3], force;
};

/* Adds weight (direction . u - gap)^2. */
static inline void pc_vertex_term_add_plane(struct pc_vertex_term *pull, pc_vec3 direction,
                                            float gap, float weight)
{
    pc_float4 unit = pc_float4_of(direction);
    for (int k = 0; k < 3; k++)
        pull->stiffness[k] += weight * unit[k] * unit;
    pull->force += weight * gap * unit;
}

/* Adds weight |u - target|^2. */
static inline void pc_vertex_term_add_point(struct pc_vertex_term *pull, pc_vec3 target,
                                            float weight)
{
    for (int k = 0; k < 3; k++)
        pull->stiffness[k][k] += weight;
    pull->force += weight * pc_float4_of(target);
}
