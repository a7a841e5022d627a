/* From a signed distance function (SDF) to an even mesh: marching cubes, then relaxation. */
#pragma once

#include "mesh/mesh.h"

struct pc_sdf {
    /* Negative inside; may be wrong by half. */
    float (*distance)(const void *context, pc_vec3 point);
    const void *context;
};

/* The surface lies within `box`. The mesh is one closed manifold, with edges of about `edge`. */
void pc_mesh_from_sdf(struct pc_sdf sdf, pc_box box, float edge, struct pc_mesh *mesh);
