/* With g the gradient and ' the iteration before, the direction is Polak and Ribiere's,
 *
 *     d = -M g + beta d',      beta = max(0, (g - g') M g / (g' M g')).
 *
 * Its length needs no inverse of M. With u = M^-1 d = -g + beta u',
 *
 *     |d|^2 = u d = g M g - 2 beta g d' + beta^2 |d'|^2.
 *
 * The line search fits a parabola to two directional derivatives (the secant method), and ends on
 * the strong Wolfe curvature condition. */
#include "solve/nonlinear_cg.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "math/vector.h"

enum { MOST_TRIALS = 6, SHORT_STEPS_TO_END = 3 };
static const double WOLFE_CURVATURE = 0.35; /* of the derivative at the start of a line search */

/* Moves x along the direction, trying `alpha` times it first and `most` times it at most. Gives
 * the multiple that it took: 0 if nothing was lower. */
static double line_search(struct pc_nonlinear_cg *cg, const struct pc_nonlinear_cg_problem *problem,
                          float *x, double alpha, double most)
{
    int count = problem->count;
    double derivative = pc_array_ddot(cg->gradient, cg->direction, count);
    double first_derivative = derivative, taken = 0;
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        for (int i = 0; i < count; i++)
            cg->trial[i] = x[i] + (float)alpha * cg->direction[i];
        double value = problem->objective(problem->context, cg->trial, cg->trial_gradient);
        double new_derivative = pc_array_ddot(cg->trial_gradient, cg->direction, count);
        double to_minimum = (new_derivative - derivative) * alpha > 0
                                ? derivative / (derivative - new_derivative)
                                : 4;
        cg->evaluations++;
        if (!(value < cg->value)) {
            alpha *= to_minimum < 1 ? pc_clampf((float)to_minimum, 0.1F, 0.5F) : 0.25;
            continue;
        }
        PC_COPY(x, cg->trial, count);
        PC_COPY(cg->gradient, cg->trial_gradient, count);
        cg->value = value;
        derivative = new_derivative;
        taken += alpha;
        if (fabs(derivative) <= WOLFE_CURVATURE * fabs(first_derivative) ||
            (derivative < 0 && taken >= 0.99 * most))
            break;
        alpha = fmin(alpha * (fmin(to_minimum, 4) - 1), most - taken);
    }
    return taken;
}

static void evaluate(struct pc_nonlinear_cg *cg, const struct pc_nonlinear_cg_problem *problem,
                     const float *x)
{
    if (problem->prepare)
        problem->prepare(problem->context, x);
    cg->value = problem->objective(problem->context, x, cg->gradient);
    cg->evaluations++;
}

struct norms {
    double gradient_squared;  /* g M g; 0 restarts */
    double direction_squared; /* |d|^2 */
};

static void update_direction(struct pc_nonlinear_cg *cg,
                             const struct pc_nonlinear_cg_problem *problem, struct norms *norms)
{
    int count = problem->count;
    problem->precondition(problem->context, cg->gradient, cg->preconditioned);
    double gradient_squared = pc_array_ddot(cg->gradient, cg->preconditioned, count);
    double beta = 0, derivative = 0;
    if (norms->gradient_squared > 0) {
        beta = (gradient_squared - pc_array_ddot(cg->previous, cg->preconditioned, count)) /
               norms->gradient_squared;
        derivative = pc_array_ddot(cg->gradient, cg->direction, count);
        if (beta < 0 || beta * derivative > gradient_squared / 2) /* hardly a descent direction */
            beta = 0;
    }
    for (int i = 0; i < count; i++)
        cg->direction[i] = (float)beta * cg->direction[i] - cg->preconditioned[i];
    PC_COPY(cg->previous, cg->gradient, count);
    *norms = (struct norms){gradient_squared, gradient_squared - 2 * beta * derivative +
                                                  beta * beta * norms->direction_squared};
}

void pc_nonlinear_cg_minimise(struct pc_nonlinear_cg *cg,
                              const struct pc_nonlinear_cg_params *params,
                              const struct pc_nonlinear_cg_problem *problem, float *x)
{
    float **vectors[] = {&cg->gradient,  &cg->previous, &cg->preconditioned,
                         &cg->direction, &cg->trial,    &cg->trial_gradient};
    for (int i = 0; i < PC_COUNT(vectors); i++) {
        PC_RESERVE(*vectors[i], problem->count);
        PC_ZERO(*vectors[i], problem->count);
    }
    cg->iterations = cg->evaluations = 0;
    evaluate(cg, problem, x);

    struct norms norms = {0};
    double step = params->longest_step / 4;
    for (int short_steps = 0;
         cg->iterations < params->iterations && short_steps < SHORT_STEPS_TO_END;) {
        if (problem->prepare && cg->iterations)
            evaluate(cg, problem, x);
        update_direction(cg, problem, &norms);
        double length = sqrt(norms.direction_squared);
        if (!(length > 0))
            break;
        double taken =
            length * line_search(cg, problem, x, step / length, params->longest_step / length);
        cg->iterations++;
        short_steps = taken <= params->shortest_step ? short_steps + 1 : 0;
        step = taken > 0 ? taken : step / 100;
        if (taken <= 0)
            norms.gradient_squared = 0;
    }
}

void pc_nonlinear_cg_free(struct pc_nonlinear_cg *cg)
{
    PC_FREE(cg->gradient, cg->previous, cg->preconditioned, cg->direction, cg->trial,
            cg->trial_gradient);
    *cg = (struct pc_nonlinear_cg){0};
}
