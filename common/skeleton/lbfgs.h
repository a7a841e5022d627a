/* L-BFGS for an energy of the pose whose Hessian is only roughly known. The Gauss-Newton matrix at
 * each step is the preconditioner: it stands in for the initial Hessian. */
#pragma once

#include "skeleton/normal_equations.h"

/* Returns the energy at a pose, and leaves `equations` assembled there. */
typedef double pc_lbfgs_objective(void *context, const float *pose,
                                  struct pc_normal_equations *equations);

struct pc_lbfgs_params {
    int most_evaluations;
    float longest_move; /* of any joint in one step, in metres */
    float least_move;   /* a step that would move no joint this far is not taken */
};

/* Starts zeroed, and keeps its memory for the next time. */
struct pc_lbfgs {
    struct pc_normal_equations equations;
    float *memory;
};

/* Improves `pose` and returns its energy. The last pose evaluated may be another. */
double pc_lbfgs_minimise(struct pc_lbfgs *solver, struct pc_lbfgs_params params,
                         pc_lbfgs_objective *energy, void *context, float *pose);
void pc_lbfgs_free(struct pc_lbfgs *solver);
