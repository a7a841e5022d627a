/* What the pictures ask of the vertices: the gradient and the curvature of an energy at each.
 *
 * Energies are areas times squared misses in standard deviations, so they do not depend on how
 * dense the mesh is. */
#pragma once

#include "math/matrix.h"

/* Arrays over the vertices, padded for lanes. */
struct pc_tugs {
    float *gradient[3];
    float *hessian[6]; /* xx, xy, xz, yy, yz, zz */
};

static inline bool pc_is_tugged(const struct pc_tugs *terms, int v)
{
    return terms->hessian[0][v] + terms->hessian[3][v] + terms->hessian[5][v] > 0;
}

static inline pc_vec3 pc_tug_slope(const struct pc_tugs *terms, int v)
{
    return (pc_vec3){terms->gradient[0][v], terms->gradient[1][v], terms->gradient[2][v]};
}

static inline pc_mat3 pc_tug_curvature(const struct pc_tugs *terms, int v)
{
    float *const *c = terms->hessian;
    return (pc_mat3){
        {c[0][v], c[1][v], c[2][v]}, {c[1][v], c[3][v], c[4][v]}, {c[2][v], c[4][v], c[5][v]}};
}

/* Asks that the vertex move by `gap` along a unit direction. */
static inline void pc_tug_along(const struct pc_tugs *terms, int v, pc_vec3 direction,
                                float residual, float weight)
{
    const float d[] = {direction.x, direction.y, direction.z};
    for (int i = 0, k = 0; i < 3; i++) {
        terms->gradient[i][v] -= weight * residual * d[i];
        for (int j = i; j < 3; j++)
            terms->hessian[k++][v] += weight * d[i] * d[j];
    }
}
