/* The normal equations of an energy of the pose, gathered from points on the bones. */
#pragma once

#include "skeleton/kinematics.h"

/* A rigid motion: a point p moves at linear + angular x (p - origin). Or its dual. */
enum { PC_TWIST = 6 };

/* The gradient and the second derivatives of an energy by one bone's twist. Only the lower triangle
 * is filled. */
struct pc_load {
    float gradient[PC_TWIST], hessian[PC_TWIST][PC_TWIST];
};

/* Starts zeroed. */
struct pc_normal_equations {
    const struct pc_skeleton *skeleton;
    const struct pc_kinematics *kinematics;
    int size;
    pc_vec3 origin;        /* near the body, so that floats keep their digits */
    struct pc_load *loads; /* for each joint */
    float *gradient;       /* by the freedoms */
    double *matrix;        /* size x size; the lower triangle */
    double *scratch;
};

/* Empties the equations, for a posture that stays as it is until they are gathered. */
void pc_normal_equations_begin(struct pc_normal_equations *equations,
                               const struct pc_skeleton *skeleton,
                               const struct pc_kinematics *kinematics);
void pc_normal_equations_free(struct pc_normal_equations *equations);

/* Adds an energy that depends on a point's place along `direction`, with that first and second
 * derivative. `lever` is the point less the equations' origin. */
static inline void pc_load_along(struct pc_load *load, pc_vec3 lever, pc_vec3 direction,
                                 float derivative, float hessian)
{
    pc_vec3 moment = pc_cross(lever, direction);
    const float row[PC_TWIST] = {direction.x, direction.y, direction.z,
                                 moment.x,    moment.y,    moment.z};
    for (int i = 0; i < PC_TWIST; i++) {
        load->gradient[i] += derivative * row[i];
        for (int j = 0; j <= i; j++)
            load->hessian[i][j] += hessian * row[i] * row[j];
    }
}

/* The same for an energy of all three coordinates of a point that `joint` carries. */
void pc_normal_equations_add_point(struct pc_normal_equations *equations, int joint, pc_vec3 point,
                                   pc_vec3 gradient, pc_mat3 hessian);
void pc_normal_equations_add_load(struct pc_normal_equations *equations, int joint,
                                  const struct pc_load *load);

/* Adds an energy of one number whose derivatives by the freedoms are `row`. */
void pc_normal_equations_add_row(struct pc_normal_equations *equations, const float *row,
                                 float derivative, float hessian);

/* Takes the loads into the gradient and the matrix. Call it once, after adding them all. */
void pc_normal_equations_assemble(struct pc_normal_equations *equations);

/* Replaces the matrix by its Cholesky factor. False if it is not positive definite. */
bool pc_normal_equations_factorise(struct pc_normal_equations *equations);

/* Multiplies a vector by the inverse of the factorised matrix. */
void pc_normal_equations_solve(const struct pc_normal_equations *equations, float *vector);
