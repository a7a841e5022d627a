/* A step s moves the middle of a sphere by J s and turns it by W s, which moves its surface by
 * about radius |W s|. The matrix is the mean of J^T J + radius^2 W^T W over the spheres, each
 * counting by its radius, as its outline does in a picture. */
#include "skeleton/mass_matrix.h"

#include "base/memory.h"
#include "solve/cholesky.h"

/* Every DOF also moves this share of all the spheres by the body's size. So the matrix is definite,
 * and a joint with almost no mass does not spin. */
static const double regulariser = 2e-5;

static void add_sphere(struct pc_mass_matrix *mass_matrix, const struct pc_skeleton *skeleton,
                       const struct pc_kinematics *kinematics, const struct pc_sphere *sphere,
                       double weight)
{
    pc_vec3 centre = pc_world_from_rest(skeleton, kinematics->bones, sphere->joint, sphere->centre);
    int count = pc_chain_dofs(skeleton, sphere->joint, mass_matrix->dofs);
    for (int i = 0; i < count; i++) {
        int a = mass_matrix->dofs[i];
        pc_vec3 rate = pc_point_derivative(skeleton, kinematics, a, centre);
        for (int j = 0; j < count; j++) {
            int b = mass_matrix->dofs[j];
            float product = pc_dot(rate, pc_point_derivative(skeleton, kinematics, b, centre));
            if (!skeleton->dofs[a].is_prismatic && !skeleton->dofs[b].is_prismatic)
                product += pc_square(sphere->radius) *
                           pc_dot(kinematics->velocities[a], kinematics->velocities[b]);
            mass_matrix->factor[a * mass_matrix->count + b] += weight * product;
        }
    }
}

void pc_mass_matrix_set(struct pc_mass_matrix *mass_matrix, const struct pc_skeleton *skeleton,
                        const struct pc_kinematics *kinematics)
{
    int count = mass_matrix->count = skeleton->dof_count;
    PC_RESERVE(mass_matrix->factor, count * count);
    PC_RESERVE(mass_matrix->solution, count);
    PC_RESERVE(mass_matrix->dofs, count);
    PC_ZERO(mass_matrix->factor, count * count);
    double radii = 0, size = pc_skeleton_size(skeleton);
    for (int q = 0; q < skeleton->sphere_count; q++)
        radii += skeleton->spheres[q].radius;
    for (int q = 0; q < skeleton->sphere_count; q++)
        add_sphere(mass_matrix, skeleton, kinematics, &skeleton->spheres[q],
                   skeleton->spheres[q].radius / radii);
    for (int f = 0; f < count; f++) {
        double *diagonal = &mass_matrix->factor[f * count + f];
        *diagonal += regulariser * (*diagonal + (skeleton->dofs[f].is_prismatic ? 1 : size * size));
    }
    pc_cholesky_factorise(mass_matrix->factor, count);
}

void pc_mass_matrix_solve(struct pc_mass_matrix *mass_matrix, const float *gradient, float *step)
{
    for (int f = 0; f < mass_matrix->count; f++)
        mass_matrix->solution[f] = gradient[f];
    pc_cholesky_solve(mass_matrix->factor, mass_matrix->count, mass_matrix->solution);
    for (int f = 0; f < mass_matrix->count; f++)
        step[f] = (float)mass_matrix->solution[f];
}

void pc_mass_matrix_free(struct pc_mass_matrix *mass_matrix)
{
    PC_FREE(mass_matrix->factor, mass_matrix->solution, mass_matrix->dofs);
    *mass_matrix = (struct pc_mass_matrix){0};
}
