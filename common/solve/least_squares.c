/* Levenberg-Marquardt. With residuals r and their Jacobian J, a step d solves
 *
 *     (J^T J + damping diag(J^T J)) d = -J^T r,
 *
 * over the unknowns that the gradient does not press against a bound, and is then clamped. */
#include "solve/least_squares.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "math/vector.h"
#include "solve/cholesky.h"

static const float FINITE_STEP = 1e-3F; /* balances a float's rounding against truncation */
static const float TOLERANCE = 1e-4F;   /* a step that gains less than this share is the last */
static const double FIRST_DAMPING = 1e-2, LEAST_DAMPING = 1e-6, MOST_DAMPING = 1e4;
static const double RIDGE = 1e-9; /* for an unknown on which nothing depends */

static double cost_at(const struct pc_least_squares *p, const float *unknowns, float *residuals)
{
    p->evaluate(p->context, unknowns, residuals);
    return pc_array_ddot(residuals, residuals, p->residual_count);
}

/* Returns the number of unknowns that may move, which are listed in p->free_unknowns. */
static int linearise(struct pc_least_squares *p, float *unknowns)
{
    int count = 0, m = p->residual_count;
    for (int i = 0; i < p->unknown_count; i++) {
        if (p->low[i] >= p->high[i])
            continue;
        float value = unknowns[i], *column = p->jacobian + (size_t)count * (size_t)m;
        unknowns[i] += FINITE_STEP;
        p->evaluate(p->context, unknowns, column);
        unknowns[i] = value;
        for (int k = 0; k < m; k++)
            column[k] = (column[k] - p->residuals[k]) / FINITE_STEP;
        double gradient = p->gradient[count] = pc_array_ddot(column, p->residuals, m);
        if (gradient > 0 ? value > p->low[i] : value < p->high[i])
            p->free_unknowns[count++] = i;
    }
    for (int a = 0; a < count; a++)
        for (int b = 0; b <= a; b++)
            p->hessian[a * count + b] = p->hessian[b * count + a] = pc_array_ddot(
                p->jacobian + (size_t)a * (size_t)m, p->jacobian + (size_t)b * (size_t)m, m);
    return count;
}

static void take_trial_step(struct pc_least_squares *p, const float *unknowns, int count,
                            double damping)
{
    PC_COPY(p->factor, p->hessian, count * count);
    for (int a = 0; a < count; a++)
        p->factor[a * count + a] += damping * p->hessian[a * count + a] + RIDGE;
    PC_COPY(p->step, p->gradient, count);
    pc_cholesky_factorise(p->factor, count); /* positive definite, being damped */
    pc_cholesky_solve(p->factor, count, p->step);
    PC_COPY(p->trial, unknowns, p->unknown_count);
    for (int a = 0; a < count; a++) {
        int i = p->free_unknowns[a];
        p->trial[i] = pc_clampf(unknowns[i] - (float)p->step[a], p->low[i], p->high[i]);
    }
}

float pc_least_squares_solve(struct pc_least_squares *p, float *unknowns, int step_count)
{
    size_t n = (size_t)p->unknown_count, m = (size_t)p->residual_count;
    PC_RESERVE(p->free_unknowns, n);
    PC_RESERVE(p->residuals, m);
    PC_RESERVE(p->trial_residuals, m);
    PC_RESERVE(p->trial, n);
    PC_RESERVE(p->jacobian, n * m);
    PC_RESERVE(p->hessian, n * n);
    PC_RESERVE(p->factor, n * n);
    PC_RESERVE(p->gradient, n);
    PC_RESERVE(p->step, n);

    double cost = cost_at(p, unknowns, p->residuals), damping = FIRST_DAMPING;
    for (int i = 0; i < step_count && isfinite(cost); i++) {
        int count = linearise(p, unknowns);
        double before = cost;
        while (count && cost == before && damping <= MOST_DAMPING) {
            take_trial_step(p, unknowns, count, damping);
            double trial_cost = cost_at(p, p->trial, p->trial_residuals);
            if (trial_cost < cost) {
                cost = trial_cost;
                PC_COPY(unknowns, p->trial, n);
                PC_COPY(p->residuals, p->trial_residuals, m);
            }
            damping = cost < before ? fmax(damping / 5, LEAST_DAMPING) : damping * 8;
        }
        if (before - cost <= TOLERANCE * before)
            break;
    }
    return (float)cost;
}

void pc_least_squares_free(struct pc_least_squares *p)
{
    PC_FREE(p->free_unknowns, p->residuals, p->trial_residuals, p->trial, p->jacobian, p->hessian,
            p->factor, p->gradient, p->step);
    *p = (struct pc_least_squares){0};
}
