/* The cotangent Laplacian, (L u)_i = sum_j w_ij (u_i - u_j), where w_ij is half the sum of the
 * cotangents of the angles that face the edge ij. Then u . L u is the integral of |grad u|^2. */
#pragma once

#include "math/float4.h"
#include "mesh/mesh.h"
#include "solve/sparse.h"

struct pc_laplacian {
    struct pc_csr neighbours;
    float *weights; /* parallel to neighbours.items, and one spare */

    /* For the side from corner c to corner c + 1 of each triangle, its places among the weights,
     * forwards and back. A side from a vertex to itself has the spare. */
    int (*slots)[3][2];
};

/* From the topology alone: the weights are 0. */
void pc_laplacian_init(struct pc_laplacian *laplacian, const struct pc_mesh *mesh);
void pc_laplacian_free(struct pc_laplacian *laplacian);

/* Takes the weights from a mesh of that topology. Slivers have cotangents near infinity, and obtuse
 * angles negative ones, so each is clamped to [least, most]. Where there is no area, it counts as
 * 0. */
void pc_laplacian_set_weights(struct pc_laplacian *laplacian, const struct pc_mesh *mesh,
                              float least, float most);

/* product = L u */
void pc_laplacian_apply(const struct pc_laplacian *laplacian, const pc_float4 *u,
                        pc_float4 *restrict product);

/* matrix += factor L */
void pc_laplacian_add_to(const struct pc_laplacian *laplacian, float factor,
                         struct pc_sparse *matrix);

/* Laplacian smoothing with equal weights: each sweep moves a vertex's value about half the way to
 * the mean of its neighbours'. */
void pc_mesh_smooth_values(const struct pc_mesh *mesh, int sweeps, pc_vec3 *values);
