/* Turns a sweep's costs into springs: where along its normal does each part of the surface fit? */
#pragma once

#include "methods/refine/consistency.h"

/* Scratch space; starts zeroed. */
struct pc_sweep {
    struct pc_sweep_costs *triangles, *vertices, *spare;
};

/* Pools `triangles` over about `radius` units, and adds a spring wherever one step stands out. */
void pc_add_sweep_targets(struct pc_sweep *sweep, struct pc_displacement_map *relief, float stride,
                          float radius);
void pc_sweep_free(struct pc_sweep *sweep);
