/* Minimises an energy of the pose whose second derivatives are only roughly known: L-BFGS, with
 * the normal equations at each step in place of its first guess at the inverse. */
#pragma once

#include "skeleton/equations.h"

/* Gives the energy at a pose, and leaves its gathered equations in `equations`. */
typedef double pc_pose_energy(void *context, const float *pose, struct pc_equations *equations);

struct pc_descent_params {
    int most_evaluations;
    float longest_move; /* of any joint in one step, in metres */
    float least_move;   /* a step that moves no joint this far is the last */
};

/* Starts zeroed, and keeps its memory for the next time. */
struct pc_descent {
    struct pc_equations equations;
    float *memory;
};

/* Improves `pose` and returns its energy. The last pose evaluated may be another. */
double pc_descend(struct pc_descent *descent, struct pc_descent_params params,
                  pc_pose_energy *energy, void *context, float *pose);
void pc_descent_free(struct pc_descent *descent);
