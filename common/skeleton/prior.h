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

/* The default methods' motion model, for frames h seconds apart. A velocity decays with the time
 * constant tau, so by backward Euler it keeps the momentum  mu = tau / (tau + h)  over a frame, and
 *
 *     q - predicted = (q - last) - mu (last - before_last) = (1 - mu) h (v + tau a),
 *
 * with v and a the velocity and the acceleration. A frame's data terms weigh the same at any h. So
 * if the prior is to hold a motion back by the same amount at any frame rate, its weight must go as
 * 1 / ((1 - mu) h): about 1 / h^2 with momentum, and 1 / h without. */
float pc_momentum(float interval);

/* That factor, for a prediction that uses `share` of the momentum. It is 1 at 25 frames a second,
 * the rate at which the weights are stated. */
float pc_prediction_weight(float share, float interval);

/* last + momentum (last - before_last). With a momentum of 1, a departure from it is an
 * acceleration. */
void pc_predict_pose(const struct pc_skeleton *skeleton, const float *last,
                     const float *before_last, float momentum, float *predicted);

/* Returns the energy, and adds to the gradient. Unless it is NULL, it also adds to the diagonal of
 * the square matrix `hessian`. */
double pc_prior_energy(const struct pc_pose_prior *prior, const float *pose, float *gradient,
                       double *hessian);
