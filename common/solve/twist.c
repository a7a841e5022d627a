#include "solve/twist.h"

#include "solve/cholesky.h"

void pc_twist_term_add_point(struct pc_twist_term *term, pc_vec3 arm, pc_vec3 gradient,
                             pc_mat3 hessian)
{
    const pc_vec3 jacobian[PC_TWIST_SIZE] = {{0, -arm.z, arm.y}, {arm.z, 0, -arm.x},
                                             {-arm.y, arm.x, 0}, {1, 0, 0},
                                             {0, 1, 0},          {0, 0, 1}};
    for (int i = 0; i < PC_TWIST_SIZE; i++) {
        pc_vec3 column = pc_apply(hessian, jacobian[i]);
        term->gradient[i] += pc_dot(gradient, jacobian[i]);
        for (int j = 0; j <= i; j++)
            term->hessian[i][j] += pc_dot(column, jacobian[j]);
    }
}

void pc_twist_term_add(struct pc_twist_term *sum, const struct pc_twist_term *term)
{
    for (int i = 0; i < PC_TWIST_SIZE; i++) {
        sum->gradient[i] += term->gradient[i];
        for (int j = 0; j <= i; j++)
            sum->hessian[i][j] += term->hessian[i][j];
    }
}

struct pc_similarity pc_twist_term_step(const struct pc_twist_term *term, pc_vec3 centre,
                                        struct pc_similarity motion, float damping, float radius)
{
    double matrix[PC_TWIST_SIZE * PC_TWIST_SIZE] = {0}, x[PC_TWIST_SIZE];
    for (int i = 0; i < PC_TWIST_SIZE; i++) {
        x[i] = -term->gradient[i];
        for (int j = 0; j <= i; j++)
            matrix[i * PC_TWIST_SIZE + j] = term->hessian[i][j];
        matrix[i * PC_TWIST_SIZE + i] += i < 3 ? damping * radius * radius : damping;
    }
    if (!pc_cholesky_factorise(matrix, PC_TWIST_SIZE))
        return motion;
    pc_cholesky_solve(matrix, PC_TWIST_SIZE, x);
    return pc_compose_twist(motion, centre, (pc_vec3){(float)x[0], (float)x[1], (float)x[2]},
                            (pc_vec3){(float)x[3], (float)x[4], (float)x[5]});
}

void pc_block_add_term(pc_block *block, pc_block_vector *rhs, const struct pc_twist_term *term)
{
    for (int i = 0; i < PC_TWIST_SIZE; i++) {
        rhs->at[i] -= term->gradient[i];
        for (int j = 0; j < PC_TWIST_SIZE; j++)
            block->at[i][j] += term->hessian[pc_max(i, j)][pc_min(i, j)];
    }
}
