/* A mesh's memory of its shape at rest. */
#pragma once

#include "deform/deformer.h"

/* How each vertex's neighbourhood has turned from `rest` to `mesh`. Both have normals. */
void pc_arap_rotations(const struct pc_deformer *deformer, const struct pc_mesh *rest,
                       const struct pc_mesh *mesh, pc_mat3 *turns);

/* The bows of `mesh`, after each edge has gone some way back to what it is in `rest`, so turned.
 * `shares` has that way for each vertex, or is NULL for all of it. */
void pc_arap_coordinates(const struct pc_deformer *deformer, const struct pc_mesh *rest,
                         const struct pc_mesh *mesh, const float *shares, const pc_mat3 *turns,
                         pc_float4 *deltas);
