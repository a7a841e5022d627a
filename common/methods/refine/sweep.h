/* A plane sweep along the normals: cost aggregation, then winner-takes-all at each vertex. */
#pragma once

#include "methods/refine/consistency.h"

/* Scratch space; starts zeroed. */
struct pc_sweep {
    struct pc_sweep_costs *triangles, *vertices, *spare;
};

/* Aggregates `triangles` over about `radius` units, and adds a target where one step stands out. */
void pc_add_sweep_targets(struct pc_sweep *sweep, struct pc_displacement_map *map, float stride,
                          float radius);
void pc_sweep_free(struct pc_sweep *sweep);
