/* Preconditioned non-linear conjugate gradients (CG), by Polak and Ribiere. */
#pragma once

#include "solve/ascent.h"

struct pc_nonlinear_cg_problem {
    int count;
    void *context;
    pc_objective *objective;

    /* Multiplies a gradient by the preconditioner: a symmetric, positive definite M that
     * approximates the inverse of the Hessian. A step s then has the length sqrt(s M^-1 s). */
    void (*precondition)(void *context, const float *gradient, float *preconditioned);

    /* May be NULL. Called before each iteration, to change what the objective holds fixed. */
    void (*prepare)(void *context, const float *x);
};

struct pc_nonlinear_cg_params {
    int iterations;
    float longest_step;
    float shortest_step; /* it ends after a few in a row that are shorter */
};

/* Starts zeroed, and keeps its memory for the next run. */
struct pc_nonlinear_cg {
    int iterations, evaluations;
    double value;
    float *gradient, *previous, *preconditioned, *direction, *trial, *trial_gradient;
};

/* Minimises from x, and leaves the result there. */
void pc_nonlinear_cg_minimise(struct pc_nonlinear_cg *cg,
                              const struct pc_nonlinear_cg_params *params,
                              const struct pc_nonlinear_cg_problem *problem, float *x);
void pc_nonlinear_cg_free(struct pc_nonlinear_cg *cg);
