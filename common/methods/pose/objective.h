/* The default method's energy of a pose: the observer's, the marks', the collisions and the prior.
 */
#pragma once

#include "methods/pose/limbs.h"
#include "methods/pose/marks.h"
#include "skeleton/descent.h"
#include "skeleton/prior.h"

struct pc_pose_objective {
    struct pc_observer observer;
    struct pc_mark_view *marks; /* for each camera */
    struct pc_limbs limbs;
    struct pc_pose_prior prior;
    struct pc_posture posture;
    struct pc_descent descent;
    float *curvatures;

    float edge;     /* in metres */
    int mark_level; /* or -1 to leave the marks out */
};

void pc_objective_init(struct pc_pose_objective *objective, const struct pc_skeleton *body,
                       const struct pc_rig *rig);
void pc_objective_free(struct pc_pose_objective *objective);

/* Sets the posture and places the observer's spheres. */
void pc_objective_place(struct pc_pose_objective *objective, const float *pose);

/* Improves a pose with at most so many evaluations, and returns its energy. With one, it only
 * evaluates. Each step of `blur` doubles the edges' width and the marks' reach. */
double pc_objective_descend(struct pc_pose_objective *objective, int blur, bool with_marks,
                            int evaluations, float *pose);
