/* The default method's energy of a pose: the observer's, the marks', the collisions and the prior.
 */
#pragma once

#include "methods/pose/collision_term.h"
#include "methods/pose/photometric_term.h"
#include "skeleton/lbfgs.h"
#include "skeleton/prior.h"

struct pc_pose_energy {
    struct pc_region_term observer;
    struct pc_mark_view *marks; /* for each camera */
    struct pc_limbs limbs;
    struct pc_pose_prior prior;
    struct pc_kinematics kinematics;
    struct pc_lbfgs descent;
    float *curvatures;

    float edge;     /* in metres */
    int mark_level; /* or -1 to leave the marks out */
};

void pc_pose_energy_init(struct pc_pose_energy *objective, const struct pc_skeleton *body,
                         const struct pc_cameras *cameras);
void pc_pose_energy_free(struct pc_pose_energy *objective);

/* Sets the posture and places the observer's spheres. */
void pc_pose_energy_place(struct pc_pose_energy *objective, const float *pose);

/* Improves a pose with at most so many evaluations, and returns its energy. With one, it only
 * evaluates. Each step of `blur` doubles the edges' width and the marks' reach. */
double pc_pose_energy_minimise(struct pc_pose_energy *objective, int blur, bool with_marks,
                               int evaluations, float *pose);
