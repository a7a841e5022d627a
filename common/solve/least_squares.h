/* Small, dense, non-linear least squares within bounds: Levenberg-Marquardt, with a Jacobian by
 * finite differences. The unknowns should be of the order of radians or metres. */
#pragma once

/* Starts zeroed but for the first six fields, which may change between solves. */
struct pc_least_squares {
    int unknown_count, residual_count;
    void (*evaluate)(void *context, const float *unknowns, float *residuals);
    void *context;
    const float *low, *high; /* an unknown whose bounds meet costs nothing */

    int *free_unknowns;
    float *residuals, *trial_residuals, *trial, *jacobian;
    double *hessian, *factor, *gradient, *step;
};

/* Improves `unknowns` by at most `step_count` steps, and returns the sum of squares. */
float pc_least_squares_solve(struct pc_least_squares *problem, float *unknowns, int step_count);
void pc_least_squares_free(struct pc_least_squares *problem);
