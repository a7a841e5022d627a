/* With r the residual, p the direction and ' the iteration before, each iteration is
 *
 *     p = M r + beta p',   beta = r . M r / (r' . M r'),
 *     x += alpha p,   r -= alpha A p,   alpha = r . M r / (p . A p).
 *
 * Memory bounds its speed, so a diagonal M is applied within those passes and M r is not stored. */
#include "solve/pcg.h"

#include "base/memory.h"
#include "math/float4.h"

void pc_pcg_init(struct pc_pcg *pcg, int size)
{
    *pcg = (struct pc_pcg){size, PC_NEW(float, size), PC_NEW(float, size), PC_NEW(float, size)};
}

void pc_pcg_free(struct pc_pcg *pcg)
{
    PC_FREE(pcg->residual, pcg->direction, pcg->product);
}

int pc_pcg_solve(struct pc_pcg *pcg, const struct pc_pcg_problem *problem, int iterations, float *x)
{
    int count = pcg->size / 4, iteration = 0;
    pc_float4 *solution = (pc_float4 *)x, *r = (pc_float4 *)pcg->residual;
    pc_float4 *p = (pc_float4 *)pcg->direction, *q = (pc_float4 *)pcg->product;
    const pc_float4 *jacobi = (const pc_float4 *)problem->inverse_diagonal;
    pc_float4 sum = {0}; /* of r . M r, for a diagonal M */
    for (int i = 0; i < count; i++) {
        p[i] = (pc_float4){0};
        if (jacobi)
            sum += jacobi[i] * r[i] * r[i];
    }
    float enough = 0, last_norm = INFINITY;
    for (; iteration < iterations; iteration++) {
        float norm = jacobi ? pc_float4_sum(sum)
                            : problem->precondition(problem->context, pcg->residual, pcg->product);
        if (iteration == 0)
            enough = pc_maxf(pc_square(problem->tolerance) * norm, problem->negligible);
        if (!(norm > enough))
            break;
        float beta = norm / last_norm;
        for (int i = 0; i < count; i++)
            p[i] = (jacobi ? jacobi[i] * r[i] : q[i]) + beta * p[i];

        float curvature = problem->multiply(problem->context, pcg->direction, pcg->product);
        float alpha = curvature > 0 ? norm / curvature : 0;
        sum = (pc_float4){0};
        for (int i = 0; i < count; i++) {
            solution[i] += alpha * p[i];
            r[i] -= alpha * q[i];
            if (jacobi)
                sum += jacobi[i] * r[i] * r[i];
        }
        last_norm = norm;
    }
    return iteration;
}
