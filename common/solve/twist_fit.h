/* A Gauss-Newton step for a rigid motion. A small turn u about the middle and a shift v move a
 * point at the arm r by u x r + v, so a residual whose gradient in space is g has the gradient (r x
 * g, g). */
#pragma once

#include "math/similarity.h"

/* Starts zeroed, but for the middle. */
struct pc_twist_fit {
    pc_vec3 middle;
    double matrix[36], right[6];
};

static inline void pc_twist_fit_add(struct pc_twist_fit *fit, pc_vec3 point, pc_vec3 gradient,
                                    float residual, float weight)
{
    pc_vec3 lever = pc_cross(pc_sub(point, fit->middle), gradient);
    const double row[6] = {lever.x, lever.y, lever.z, gradient.x, gradient.y, gradient.z};
    for (int i = 0; i < 6; i++) {
        for (int j = 0; j < 6; j++)
            fit->matrix[6 * i + j] += weight * row[i] * row[j];
        fit->right[i] -= weight * row[i] * residual;
    }
}

/* `motion`, and then the step. A shift costs `damping` times its square, and a turn as much as its
 * shift at `radius`. Spoils the fit. */
struct pc_similarity pc_twist_fit_solve(struct pc_twist_fit *fit, struct pc_similarity motion,
                                        float damping, float radius);
