/* What holds one vertex of a mesh that is being deformed. */
#pragma once

#include "math/quad.h"

/* The energy u . (stiffness u) - 2 force . u of a displacement u. */
struct pc_pull {
    pc_quad stiffness[3], force;
};

/* Adds weight (direction . u - gap)^2. */
static inline void pc_pull_along(struct pc_pull *pull, pc_vec3 direction, float gap, float weight)
{
    pc_quad unit = pc_quad_of(direction);
    for (int k = 0; k < 3; k++)
        pull->stiffness[k] += weight * unit[k] * unit;
    pull->force += weight * gap * unit;
}

/* Adds weight |u - target|^2. */
static inline void pc_pull_towards(struct pc_pull *pull, pc_vec3 target, float weight)
{
    for (int k = 0; k < 3; k++)
        pull->stiffness[k][k] += weight;
    pull->force += weight * pc_quad_of(target);
}
