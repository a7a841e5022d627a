/* DOF f gives its joint's whole subtree one twist s_f. With g and C the sums of the subtree's
 * terms, the gradient is s_f . g, and the entry for f and a DOF e at or above it is s_e . C s_f.
 * This is the composite rigid body algorithm: the cost does not grow with the number of points. */
#include "skeleton/normal_equations.h"

#include "base/memory.h"
#include "solve/cholesky.h"

void pc_normal_equations_begin(struct pc_normal_equations *equations,
                               const struct pc_skeleton *skeleton,
                               const struct pc_kinematics *kinematics)
{
    int size = equations->size = skeleton->dof_count;
    equations->skeleton = skeleton;
    equations->kinematics = kinematics;
    equations->origin = kinematics->bones[0].position;
    PC_RESERVE(equations->bone_terms, skeleton->joint_count);
    PC_RESERVE(equations->gradient, size);
    PC_RESERVE(equations->scratch, size);
    PC_RESERVE(equations->matrix, size * size);
    PC_ZERO(equations->bone_terms, skeleton->joint_count);
    PC_ZERO(equations->gradient, size);
    PC_ZERO(equations->matrix, size * size);
}

void pc_normal_equations_free(struct pc_normal_equations *equations)
{
    PC_FREE(equations->bone_terms, equations->gradient, equations->matrix, equations->scratch);
    *equations = (struct pc_normal_equations){0};
}

void pc_normal_equations_add_point(struct pc_normal_equations *equations, int joint, pc_vec3 point,
                                   pc_vec3 gradient, pc_mat3 hessian)
{
    pc_twist_term_add_point(&equations->bone_terms[joint], pc_sub(point, equations->origin),
                            gradient, hessian);
}

void pc_normal_equations_add_row(struct pc_normal_equations *equations, const float *row,
                                 float first, float second)
{
    for (int i = 0; i < equations->size; i++) {
        equations->gradient[i] += first * row[i];
        for (int j = 0; row[i] != 0 && j <= i; j++)
            equations->matrix[i * equations->size + j] += second * row[i] * row[j];
    }
}

static void twist_of(const struct pc_normal_equations *equations, int dof,
                     float twist[PC_TWIST_SIZE])
{
    pc_vec3 linear =
        pc_point_derivative(equations->skeleton, equations->kinematics, dof, equations->origin);
    pc_vec3 angular = equations->skeleton->dofs[dof].is_prismatic
                          ? (pc_vec3){0}
                          : equations->kinematics->velocities[dof];
    const float both[PC_TWIST_SIZE] = {angular.x, angular.y, angular.z,
                                       linear.x,  linear.y,  linear.z};
    PC_COPY(twist, both, PC_TWIST_SIZE);
}

static void assemble_dof(struct pc_normal_equations *equations, int f)
{
    const struct pc_skeleton *skeleton = equations->skeleton;
    const struct pc_twist_term *bone_term = &equations->bone_terms[skeleton->dofs[f].joint];
    float twist[PC_TWIST_SIZE];
    double product[PC_TWIST_SIZE] = {0};
    twist_of(equations, f, twist);
    for (int i = 0; i < PC_TWIST_SIZE; i++) {
        equations->gradient[f] += bone_term->gradient[i] * twist[i];
        for (int j = 0; j < PC_TWIST_SIZE; j++)
            product[i] += (double)bone_term->hessian[pc_max(i, j)][pc_min(i, j)] * twist[j];
    }
    for (int joint = skeleton->dofs[f].joint; joint >= 0; joint = skeleton->joints[joint].parent) {
        int first = skeleton->joints[joint].first_dof;
        for (int e = first; e < first + skeleton->joints[joint].dof_count && e <= f; e++) {
            twist_of(equations, e, twist);
            for (int i = 0; i < PC_TWIST_SIZE; i++)
                equations->matrix[f * equations->size + e] += product[i] * twist[i];
        }
    }
}

void pc_normal_equations_assemble(struct pc_normal_equations *equations)
{
    const struct pc_skeleton *skeleton = equations->skeleton;
    for (int joint = skeleton->joint_count - 1; joint > 0; joint--)
        if (skeleton->joints[joint].parent >= 0)
            pc_twist_term_add(&equations->bone_terms[skeleton->joints[joint].parent],
                              &equations->bone_terms[joint]);
    for (int f = 0; f < equations->size; f++)
        assemble_dof(equations, f);
}

bool pc_normal_equations_factorise(struct pc_normal_equations *equations)
{
    return pc_cholesky_factorise(equations->matrix, equations->size);
}

void pc_normal_equations_solve(const struct pc_normal_equations *equations, float *vector)
{
    for (int i = 0; i < equations->size; i++)
        equations->scratch[i] = vector[i];
    pc_cholesky_solve(equations->matrix, equations->size, equations->scratch);
    for (int i = 0; i < equations->size; i++)
        vector[i] = (float)equations->scratch[i];
}
