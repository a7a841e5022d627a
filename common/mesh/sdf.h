/* From a solid, given by its distance field, to an even mesh. */
#pragma once

#include "mesh/mesh.h"

struct pc_sdf {
    float (*distance)(const void *context,
                      pc_vec3 point); /* negative inside; may be wrong by half */
    const void *context;
};

/* The solid lies within `box`. The mesh is one closed and manifold piece, with edges of about
 * `edge`. */
void pc_mesh_from_sdf(struct pc_sdf solid, pc_box box, float edge, struct pc_mesh *mesh);
