/* Conditioned gradient ascent (Stoll and others 2011, as Robertini and others 2017 give it).
 *
 * With g the gradient divided by its largest magnitude, each unknown steps by gamma g, and has a
 * gamma of its own. That grows by a fifth while g keeps its sign and halves when it flips. When g
 * falls below a quarter of what it was, the maximum is near, and gamma shrinks in proportion. */
#pragma once

#include <stdbool.h>

struct pc_ascent_params {
    bool conditioned; /* else gamma stays at first_step: plain ascent */
    float first_step; /* gamma at the start, in the unit of the unknowns */
    float longest_step;
    float bound; /* the unknowns stay within this of zero; may be INFINITY */
    int least_iterations, most_iterations;
    float tolerance; /* stop once the value changes by no more than this times max(1, value) */
};

/* Gives the value at x, and fills its gradient. */
typedef double pc_objective(void *context, const float *x, float *gradient);

/* Starts zeroed, and keeps its memory for the next run. */
struct pc_ascent {
    int iterations; /* steps taken */
    double value;   /* where they ended */
    float *gradient, *previous, *gamma;
};

/* Maximises from x, and leaves the result there. */
void pc_ascend(struct pc_ascent *ascent, const struct pc_ascent_params *params,
               pc_objective *objective, void *context, float *x, int count);
void pc_ascent_free(struct pc_ascent *ascent);
