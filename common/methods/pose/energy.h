/* The default pose energy, of the DOFs q in one frame:
 *
 *     E(q) = - sum_cameras a sum_cells log(sum_k V_k r_k + T)          region term
 *            + sum_cameras sum_samples w e^2 / (e^2 + s^2)             photometric term
 *            + K/2 sum_rays c log(1 + (u / 0.02 H)^2)                  keypoint term
 *            + 1e6 / 2 sum_pairs (d / H)^2                             self-collision term
 *            + 1/2 sum_DOFs (5000 l^2 + m (q - q')^2 + 30 (q - q0)^2)  prior
 *
 *     H    the body's size, in metres; also the unit of a prismatic DOF. Angles are in radians.
 *     a    a cell's area over the nominal (0.0075 H)^2, at most 4
 *     V_k  the visibility of sphere k in the cell, and T the transmittance behind all (splat.h)
 *     r_k  the square root of the likelihood ratio of the cell's colour, on sphere k against the
 *          background, times that of the mask's odds (colour_model.h, background.h)
 *     e    the change in a body sample's colour since the last frame; s = 14 grey levels
 *     w    a, times the trust in the sample's bone and the posterior that it lay on the body
 *     u    how far a marker is from the ray through its keypoint, of confidence c; K is 1000 for
 *          an actor whom keypoints have sized, and 40 for one whose joints were given
 *     d    how far two spheres of different parts are inside their least distance, in metres
 *     l    how far the DOF is past its limits
 *     q'   the predicted pose; its weight m is 100 at 25 frames a second (skeleton/prior.h), or 800
 *          for an actor whom keypoints have sized
 *     q0   the start pose, for DOFs that have limits
 *
 * Each camera's terms have the body where it was when that camera exposed it.
 *
 * The solver is L-BFGS, preconditioned by the Gauss-Newton matrix (skeleton/lbfgs.h). It goes from
 * coarse to fine: the spheres' edges are 0.02, 0.01 and 0.005 H wide, each with its own level of
 * a pyramid of the cells. The two wider ones take every other cell, at four times the weight. */
#pragma once

#include "methods/pose/collision_term.h"
#include "methods/pose/keypoint_term.h"
#include "methods/pose/photometric_term.h"
#include "skeleton/lbfgs.h"
#include "skeleton/prior.h"

struct pc_pose_energy {
    struct pc_region_term region;
    struct pc_photometric_view *photometric; /* for each camera */
    struct pc_keypoint_term keypoints;
    struct pc_collision_term collisions;
    struct pc_pose_prior prior;
    float *predicted; /* the prior's */
    struct pc_kinematics kinematics, earlier;
    struct pc_lbfgs solver;

    float widening;   /* of the keypoint term's loss */
    float edge;       /* in metres */
    int sample_level; /* or -1 to leave the photometric term out */
};

void pc_pose_energy_init(struct pc_pose_energy *objective, const struct pc_skeleton *body,
                         const struct pc_cameras *cameras);
void pc_pose_energy_free(struct pc_pose_energy *objective);

/* Sets the predicted pose and its weight, for frames `interval` seconds apart. */
void pc_pose_energy_predict(struct pc_pose_energy *objective, const float *last,
                            const float *before_last, float interval);

/* Lets each view see the body as it was when that view was exposed. The body moves as it has from
 * `earlier`, the pose two steps before, or not at all if that is NULL. The last step alone would
 * be fresher, but would feed each frame's error into the next undamped. */
void pc_pose_energy_set_motion(struct pc_pose_energy *objective, const struct pc_frame *frame,
                               const float *earlier, const float *pose);

/* Runs forward kinematics, and places the region term's spheres. */
void pc_pose_energy_place(struct pc_pose_energy *objective, const float *pose);

/* Improves a pose with at most so many evaluations, and returns its energy. With one, it only
 * evaluates. Each step of `blur` doubles the edges' width and goes up a level of the pyramid. */
double pc_pose_energy_minimise(struct pc_pose_energy *objective, int blur, bool with_photometric,
                               int evaluations, float *pose);

/* Moves the DOFs of the subtree at `joint` by the keypoint term and the limits alone, from a nearly
 * convex loss to the usual one. */
void pc_fit_keypoints(struct pc_pose_energy *objective, int joint, float *pose);
