/* The pose prior: joint limits, smooth motion, and a weak pull to the start pose. */
#pragma once

#include "skeleton/skeleton.h"

/* Each term is half its weight times the square of an angle in radians, or of a translation in
 * units of `size`, which is the skeleton's. */
struct pc_pose_prior {
    const struct pc_skeleton *skeleton;
    float size;
    float limit_weight;        /* on how far a DOF is past its limit */
    float acceleration_weight; /* on how far it is from `predicted` */
    float rest_weight;         /* on a limited DOF's distance from the start: holds the unseen */
    const float *predicted;
};

/* last + momentum (last - before_last). With a momentum of 1, a departure from it is an
 * acceleration. */
void pc_predict_pose(const struct pc_skeleton *skeleton, const float *last,
                     const float *before_last, float momentum, float *predicted);

/* Returns the energy, and adds to the gradient. Unless it is NULL, it also adds to the diagonal of
 * the square matrix `hessian`. */
double pc_prior_energy(const struct pc_pose_prior *prior, const float *pose, float *gradient,
                       double *hessian);
