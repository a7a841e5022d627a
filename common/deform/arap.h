/* The local step of as-rigid-as-possible (ARAP) deformation; pc_deform is the global step. */
#pragma once

#include "deform/deformer.h"

/* The rotation of each vertex's one-ring from `rest` to `mesh`. Both have normals. */
void pc_arap_rotations(const struct pc_deformer *deformer, const struct pc_mesh *rest,
                       const struct pc_mesh *mesh, pc_mat3 *rotations);

/* The Laplacian coordinates of `mesh`, with each edge blended towards its rotated edge in `rest`.
 * `shares` has the blend for each vertex, or is NULL for 1. */
void pc_arap_coordinates(const struct pc_deformer *deformer, const struct pc_mesh *rest,
                         const struct pc_mesh *mesh, const float *shares, const pc_mat3 *rotations,
                         pc_float4 *deltas);
