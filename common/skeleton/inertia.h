/* The conditioner of solve/conjugate.h for a pose. It measures a step by how far the spheres move,
 * as a root mean square in metres, so a hip and a wrist are equally easy to turn. */
#pragma once

#include "skeleton/posture.h"

/* Starts zeroed. */
struct pc_inertia {
    int count;
    double *factor, *solution;
    int *freedoms;
};

void pc_inertia_set(struct pc_inertia *inertia, const struct pc_skeleton *skeleton,
                    const struct pc_posture *posture);
void pc_inertia_solve(struct pc_inertia *inertia, const float *gradient, float *step);
void pc_inertia_free(struct pc_inertia *inertia);
