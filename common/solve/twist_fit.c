#include "solve/twist_fit.h"

#include "solve/cholesky.h"

struct pc_similarity pc_twist_fit_solve(struct pc_twist_fit *fit, struct pc_similarity motion,
                                        float damping, float radius)
{
    for (int i = 0; i < 6; i++)
        fit->matrix[7 * i] += i < 3 ? damping * radius * radius : damping;
    if (!pc_cholesky_factorise(fit->matrix, 6))
        return motion;
    pc_cholesky_solve(fit->matrix, 6, fit->right);
    const double *x = fit->right;
    return pc_compose_twist(motion, fit->middle, (pc_vec3){(float)x[0], (float)x[1], (float)x[2]},
                            (pc_vec3){(float)x[3], (float)x[4], (float)x[5]});
}
