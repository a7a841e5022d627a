/* The mass matrix of a pose, as a preconditioner for solve/nonlinear_cg.h. It measures a step by
 * the RMS motion of the spheres, in metres, so a hip and a wrist are equally easy to turn. */
#pragma once

#include "skeleton/kinematics.h"

/* Starts zeroed. */
struct pc_mass_matrix {
    int count;
    double *factor, *solution;
    int *dofs;
};

void pc_mass_matrix_set(struct pc_mass_matrix *mass_matrix, const struct pc_skeleton *skeleton,
                        const struct pc_kinematics *kinematics);
void pc_mass_matrix_solve(struct pc_mass_matrix *mass_matrix, const float *gradient, float *step);
void pc_mass_matrix_free(struct pc_mass_matrix *mass_matrix);
