/* Freedom f gives all that hangs from its joint one twist s_f. With g and C the sums of the loads
 * that hang from that joint, the gradient is s_f . g, and the entry for f and a freedom e at or
 * above it is s_e . C s_f. So the cost does not grow with the number of points. */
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
    PC_RESERVE(equations->loads, skeleton->joint_count);
    PC_RESERVE(equations->gradient, size);
    PC_RESERVE(equations->scratch, size);
    PC_RESERVE(equations->matrix, size * size);
    PC_ZERO(equations->loads, skeleton->joint_count);
    PC_ZERO(equations->gradient, size);
    PC_ZERO(equations->matrix, size * size);
}

void pc_normal_equations_free(struct pc_normal_equations *equations)
{
    PC_FREE(equations->loads, equations->gradient, equations->matrix, equations->scratch);
    *equations = (struct pc_normal_equations){0};
}

void pc_normal_equations_add_point(struct pc_normal_equations *equations, int joint, pc_vec3 point,
                                   pc_vec3 gradient, pc_mat3 hessian)
{
    pc_vec3 p = pc_sub(point, equations->origin);
    const pc_vec3 rates[PC_TWIST] = {{1, 0, 0},      {0, 1, 0},      {0, 0, 1},
                                     {0, -p.z, p.y}, {p.z, 0, -p.x}, {-p.y, p.x, 0}};
    struct pc_load *load = &equations->loads[joint];
    for (int i = 0; i < PC_TWIST; i++) {
        pc_vec3 bent = pc_apply(hessian, rates[i]);
        load->gradient[i] += pc_dot(gradient, rates[i]);
        for (int j = 0; j <= i; j++)
            load->hessian[i][j] += pc_dot(bent, rates[j]);
    }
}

void pc_normal_equations_add_load(struct pc_normal_equations *equations, int joint,
                                  const struct pc_load *load)
{
    struct pc_load *sum = &equations->loads[joint];
    for (int i = 0; i < PC_TWIST; i++) {
        sum->gradient[i] += load->gradient[i];
        for (int j = 0; j <= i; j++)
            sum->hessian[i][j] += load->hessian[i][j];
    }
}

void pc_normal_equations_add_row(struct pc_normal_equations *equations, const float *row,
                                 float derivative, float hessian)
{
    for (int i = 0; i < equations->size; i++) {
        equations->gradient[i] += derivative * row[i];
        for (int j = 0; row[i] != 0 && j <= i; j++)
            equations->matrix[i * equations->size + j] += hessian * row[i] * row[j];
    }
}

static void twist_of(const struct pc_normal_equations *equations, int dof, float twist[PC_TWIST])
{
    pc_vec3 linear =
        pc_point_derivative(equations->skeleton, equations->kinematics, dof, equations->origin);
    pc_vec3 angular = equations->skeleton->dofs[dof].is_prismatic
                          ? (pc_vec3){0}
                          : equations->kinematics->velocities[dof];
    const float both[PC_TWIST] = {linear.x, linear.y, linear.z, angular.x, angular.y, angular.z};
    PC_COPY(twist, both, PC_TWIST);
}

static void gather_freedom(struct pc_normal_equations *equations, int f)
{
    const struct pc_skeleton *skeleton = equations->skeleton;
    const struct pc_load *load = &equations->loads[skeleton->dofs[f].joint];
    float twist[PC_TWIST];
    double bent[PC_TWIST] = {0};
    twist_of(equations, f, twist);
    for (int i = 0; i < PC_TWIST; i++) {
        equations->gradient[f] += load->gradient[i] * twist[i];
        for (int j = 0; j < PC_TWIST; j++)
            bent[i] += (double)load->hessian[pc_max(i, j)][pc_min(i, j)] * twist[j];
    }
    for (int joint = skeleton->dofs[f].joint; joint >= 0; joint = skeleton->joints[joint].parent) {
        int first = skeleton->joints[joint].first_dof;
        for (int e = first; e < first + skeleton->joints[joint].dof_count && e <= f; e++) {
            twist_of(equations, e, twist);
            for (int i = 0; i < PC_TWIST; i++)
                equations->matrix[f * equations->size + e] += bent[i] * twist[i];
        }
    }
}

void pc_normal_equations_assemble(struct pc_normal_equations *equations)
{
    const struct pc_skeleton *skeleton = equations->skeleton;
    for (int joint = skeleton->joint_count - 1; joint > 0; joint--)
        if (skeleton->joints[joint].parent >= 0)
            pc_normal_equations_add_load(equations, skeleton->joints[joint].parent,
                                         &equations->loads[joint]);
    for (int f = 0; f < equations->size; f++)
        gather_freedom(equations, f);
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
