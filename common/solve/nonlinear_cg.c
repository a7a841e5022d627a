/* With g the gradient and ' the iteration before, the direction is Polak and Ribiere's,
 *
 *     d = -M g + beta d',      beta = max(0, (g - g') M g / (g' M g')).
 *
 * Its length needs no inverse of M. With u = M^-1 d = -g + beta u',
 *
 *     |d|^2 = u d = g M g - 2 beta g d' + beta^2 |d'|^2.
 *
 * The search along d fits a parabola to two slopes, and ends when the slope has mostly gone. */
#include "solve/nonlinear_cg.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "math/vector.h"

enum { MOST_TRIALS = 6, SHORT_STEPS_TO_END = 3 };
static const double flat_enough = 0.35; /* of the slope at the start of a search */

/* Moves x along the direction, trying `stride` times it first and `most` times it at most. Gives
 * the multiple that it took: 0 if nothing was lower. */
static double search(struct pc_nonlinear_cg *descent, const struct pc_nonlinear_cg_problem *problem,
                     float *x, double stride, double most)
{
    int count = problem->count;
    double slope = pc_array_ddot(descent->gradient, descent->direction, count), first_slope = slope;
    double taken = 0;
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        for (int i = 0; i < count; i++)
            descent->trial[i] = x[i] + (float)stride * descent->direction[i];
        double value =
            problem->objective(problem->context, descent->trial, descent->trial_gradient);
        double new_slope = pc_array_ddot(descent->trial_gradient, descent->direction, count);
        double to_bottom = (new_slope - slope) * stride > 0 ? slope / (slope - new_slope) : 4;
        descent->evaluations++;
        if (!(value < descent->value)) {
            stride *= to_bottom < 1 ? pc_clampf((float)to_bottom, 0.1F, 0.5F) : 0.25;
            continue;
        }
        PC_COPY(x, descent->trial, count);
        PC_COPY(descent->gradient, descent->trial_gradient, count);
        descent->value = value;
        slope = new_slope;
        taken += stride;
        if (fabs(slope) <= flat_enough * fabs(first_slope) || (slope < 0 && taken >= 0.99 * most))
            break;
        stride = fmin(stride * (fmin(to_bottom, 4) - 1), most - taken);
    }
    return taken;
}

static void evaluate(struct pc_nonlinear_cg *descent, const struct pc_nonlinear_cg_problem *problem,
                     const float *x)
{
    if (problem->prepare)
        problem->prepare(problem->context, x);
    descent->value = problem->objective(problem->context, x, descent->gradient);
    descent->evaluations++;
}

struct heading {
    double steepness;      /* g M g; 0 starts afresh */
    double length_squared; /* of the direction */
};

static void turn(struct pc_nonlinear_cg *descent, const struct pc_nonlinear_cg_problem *problem,
                 struct heading *heading)
{
    int count = problem->count;
    problem->condition(problem->context, descent->gradient, descent->conditioned);
    double steepness = pc_array_ddot(descent->gradient, descent->conditioned, count);
    double beta = 0, left = 0;
    if (heading->steepness > 0) {
        beta = (steepness - pc_array_ddot(descent->previous, descent->conditioned, count)) /
               heading->steepness;
        left = pc_array_ddot(descent->gradient, descent->direction, count);
        if (beta < 0 || beta * left > steepness / 2) /* it would hardly lead down */
            beta = 0;
    }
    for (int i = 0; i < count; i++)
        descent->direction[i] = (float)beta * descent->direction[i] - descent->conditioned[i];
    PC_COPY(descent->previous, descent->gradient, count);
    *heading = (struct heading){steepness, steepness - 2 * beta * left +
                                               beta * beta * heading->length_squared};
}

void pc_nonlinear_cg_minimise(struct pc_nonlinear_cg *descent,
                              const struct pc_nonlinear_cg_params *params,
                              const struct pc_nonlinear_cg_problem *problem, float *x)
{
    float **vectors[] = {&descent->gradient,  &descent->previous, &descent->conditioned,
                         &descent->direction, &descent->trial,    &descent->trial_gradient};
    for (int i = 0; i < PC_COUNT(vectors); i++) {
        PC_RESERVE(*vectors[i], problem->count);
        PC_ZERO(*vectors[i], problem->count);
    }
    descent->iterations = descent->evaluations = 0;
    evaluate(descent, problem, x);

    struct heading heading = {0};
    double step = params->longest_step / 4;
    for (int short_steps = 0;
         descent->iterations < params->iterations && short_steps < SHORT_STEPS_TO_END;) {
        if (problem->prepare && descent->iterations)
            evaluate(descent, problem, x);
        turn(descent, problem, &heading);
        double length = sqrt(heading.length_squared);
        if (!(length > 0))
            break;
        double taken =
            length * search(descent, problem, x, step / length, params->longest_step / length);
        descent->iterations++;
        short_steps = taken <= params->shortest_step ? short_steps + 1 : 0;
        step = taken > 0 ? taken : step / 100;
        if (taken <= 0)
            heading.steepness = 0;
    }
}

void pc_nonlinear_cg_free(struct pc_nonlinear_cg *descent)
{
    PC_FREE(descent->gradient, descent->previous, descent->conditioned, descent->direction,
            descent->trial, descent->trial_gradient);
    *descent = (struct pc_nonlinear_cg){0};
}
