/* What is known of a pose before looking: joints have limits, and motion is smooth. */
#pragma once

#include "skeleton/skeleton.h"

/* The energy is half the weight times the square of an angle in radians, or of a slide in units of
 * `size`, which is the skeleton's. */
struct pc_pose_prior {
    const struct pc_skeleton *skeleton;
    float size;
    float limit_weight;        /* on how far a freedom is past its limit */
    float acceleration_weight; /* on how far it is from `expected` */
    float rest_weight;         /* on how far a limited one is from the start: holds the unseen */
    const float *expected;
};

/* last + momentum (last - before_last). With a momentum of 1, a departure from it is an
 * acceleration. */
void pc_predict_pose(const struct pc_skeleton *skeleton, const float *last,
                     const float *before_last, float momentum, float *expected);

/* Gives the energy, and adds to its gradient and, unless that is NULL, to its second derivatives.
 * It has no mixed ones. */
double pc_prior_energy(const struct pc_pose_prior *prior, const float *pose, float *gradient,
                       float *curvatures);
