/* Isotropic remeshing: triangles of one size, close to equilateral, on the same surface. */
#pragma once

#include "mesh/mesh.h"

/* `surface` is manifold and has normals. The result has its pieces, handles and borders. */
void pc_remesh_isotropic(const struct pc_mesh *surface, float edge, struct pc_mesh *result);
