/* From a solid, given by its distance field, to an even mesh. */
#pragma once

#include "mesh/mesh.h"

/* `distance` is negative inside, and may be wrong by half. The solid lies within `box`. The mesh is
 * one closed and manifold piece, with edges of about `edge`. */
void pc_sculpt(float (*distance)(pc_vec3), pc_box box, float edge, struct pc_mesh *mesh);
