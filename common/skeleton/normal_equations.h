/* The Gauss-Newton normal equations of an energy of the pose, assembled from terms on the bones. */
#pragma once

#include "skeleton/kinematics.h"
#include "solve/twist.h"

/* Starts zeroed. */
struct pc_normal_equations {
    const struct pc_skeleton *skeleton;
    const struct pc_kinematics *kinematics;
    int size;
    pc_vec3 origin;                   /* near the body, so that floats keep their digits */
    struct pc_twist_term *bone_terms; /* for each joint, by a twist about the origin */
    float *gradient;                  /* by the DOFs */
    double *matrix;                   /* size x size; the lower triangle */
    double *scratch;
};

/* Empties the equations, for kinematics that stay as they are until they are assembled. */
void pc_normal_equations_begin(struct pc_normal_equations *equations,
                               const struct pc_skeleton *skeleton,
                               const struct pc_kinematics *kinematics);
void pc_normal_equations_free(struct pc_normal_equations *equations);

/* Adds an energy of a point on the joint's bone, given its derivatives by that point. */
void pc_normal_equations_add_point(struct pc_normal_equations *equations, int joint, pc_vec3 point,
                                   pc_vec3 gradient, pc_mat3 hessian);

/* Adds an energy of one number, whose Jacobian is `row`, with that first and second derivative. */
void pc_normal_equations_add_row(struct pc_normal_equations *equations, const float *row,
                                 float first, float second);

/* Takes the bones' terms into the gradient and the matrix. Call it once, after adding them all. */
void pc_normal_equations_assemble(struct pc_normal_equations *equations);

/* Replaces the matrix by its Cholesky factor. False if it is not positive definite. */
bool pc_normal_equations_factorise(struct pc_normal_equations *equations);

/* Multiplies a vector by the inverse of the factorised matrix. */
void pc_normal_equations_solve(const struct pc_normal_equations *equations, float *vector);
