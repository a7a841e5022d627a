/* Isotropic remeshing: triangles of a given size, close to equilateral, on the same surface. */
#pragma once

#include "mesh/mesh.h"

/* `surface` is manifold and has normals. The result has its pieces, handles and borders.
 * `sizes` is NULL, or has for each vertex the share of `edge` that is wanted there. */
void pc_remesh_isotropic(const struct pc_mesh *surface, float edge, const float *sizes,
                         struct pc_mesh *result);
