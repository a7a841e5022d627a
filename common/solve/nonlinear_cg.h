/* Conditioned nonlinear conjugate gradients. */
#pragma once

#include "solve/ascent.h"

struct pc_nonlinear_cg_problem {
    int count;
    void *context;
    pc_objective *objective;

    /* Multiplies a gradient by the conditioner: a symmetric, positive definite M that stands for
     * the inverse of the curvature. A step s then has the length sqrt(s M^-1 s). */
    void (*condition)(void *context, const float *gradient, float *conditioned);

    /* May be NULL. Called before each iteration, to change what the objective holds fixed. */
    void (*prepare)(void *context, const float *x);
};

struct pc_nonlinear_cg_params {
    int iterations;
    float longest_step;
    float shortest_step; /* it ends after a few in a row that are shorter */
};

/* Starts zeroed, and keeps its memory for the next descent. */
struct pc_nonlinear_cg {
    int iterations, evaluations;
    double value;
    float *gradient, *previous, *conditioned, *direction, *trial, *trial_gradient;
};

/* Descends from x, and leaves the result there. */
void pc_nonlinear_cg_minimise(struct pc_nonlinear_cg *descent,
                              const struct pc_nonlinear_cg_params *params,
                              const struct pc_nonlinear_cg_problem *problem, float *x);
void pc_nonlinear_cg_free(struct pc_nonlinear_cg *descent);
