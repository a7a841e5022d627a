/* The objects are a skeleton of free roots, each at the middle of its Gaussians. */
#include "base/memory.h"
#include "methods/scene/fit.h"
#include "skeleton/mass_matrix.h"
#include "solve/nonlinear_cg.h"

enum { RIGID_DOFS = 6, FIRST_ROTATION = 3 };

/* Of the picture's side. The first widens the basin of convergence to a third of a picture. */
static const float blurs[] = {0.15F, 0.04F};
static const float longest_step = 0.5F, shortest_step = 1e-3F; /* in mean sigmas */

struct rigid_fit {
    struct pc_photo_term *photo;
    struct pc_medium *medium;
    struct pc_skeleton objects;
    struct pc_kinematics kinematics;
    struct pc_mass_matrix mass_matrix;
    struct pc_nonlinear_cg solver;
    struct pc_blob *by_blobs;
    float sigma;
};

static void add_root(struct pc_skeleton *objects, const struct pc_medium *medium, int object)
{
    int joint = objects->joint_count, members = 0;
    pc_vec3 sum = {0};
    for (int q = 0; q < medium->count; q++)
        if (medium->objects[q] == object) {
            const struct pc_blob *blob = &medium->blobs[q];
            objects->spheres[q] =
                (struct pc_sphere){joint, blob->centre, blob->sigma, blob->colour};
            sum = pc_add(sum, blob->centre);
            members++;
        }
    if (!members)
        return;
    objects->joint_count++;
    objects->joints[joint] =
        (struct pc_joint){.parent = -1,
                          .root = joint,
                          .rest = pc_scale(sum, 1 / (float)members),
                          .first_dof = objects->dof_count,
                          .dof_count = members > 1 ? RIGID_DOFS : FIRST_ROTATION};
    const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int f = 0; f < objects->joints[joint].dof_count; f++)
        objects->dofs[objects->dof_count++] =
            (struct pc_dof){joint, f < FIRST_ROTATION, axes[f % 3], -INFINITY, INFINITY};
}

static void set_pose(struct rigid_fit *fit, const float *pose)
{
    const struct pc_skeleton objects = fit->objects;
    pc_forward_kinematics(&fit->kinematics, &objects, pose);
    for (int q = 0; q < objects.sphere_count; q++)
        fit->medium->blobs[q].centre = pc_world_from_rest(
            &objects, fit->kinematics.bones, objects.spheres[q].joint, objects.spheres[q].centre);
}

static double energy(void *context, const float *pose, float *gradient)
{
    struct rigid_fit *fit = context;
    set_pose(fit, pose);
    double value = pc_photo_energy(fit->photo, fit->medium, fit->by_blobs);
    PC_ZERO(gradient, fit->objects.dof_count);
    for (int q = 0; q < fit->medium->count; q++)
        pc_add_point_gradient(&fit->objects, &fit->kinematics, fit->objects.spheres[q].joint,
                              fit->medium->blobs[q].centre, fit->by_blobs[q].centre, gradient);
    return value;
}

static void precondition(void *context, const float *gradient, float *conditioned)
{
    pc_mass_matrix_solve(&((struct rigid_fit *)context)->mass_matrix, gradient, conditioned);
}

static double minimise(struct rigid_fit *fit, int iterations, float *pose)
{
    set_pose(fit, pose);
    pc_mass_matrix_set(&fit->mass_matrix, &fit->objects, &fit->kinematics);
    struct pc_nonlinear_cg_params steps = {iterations, longest_step * fit->sigma,
                                           shortest_step * fit->sigma};
    struct pc_nonlinear_cg_problem problem = {fit->objects.dof_count, fit, energy, precondition,
                                              NULL};
    pc_nonlinear_cg_minimise(&fit->solver, &steps, &problem, pose);
    return fit->solver.value;
}

/* A silhouette constrains rotation weakly, and a solid often has a mirror image that fits nearly as
 * well. So each object restarts from an eighth of a turn each way about each axis. */
static void restart_rotations(struct rigid_fit *fit, int iterations, float *pose)
{
    int count = fit->objects.dof_count;
    float *base = PC_NEW(float, count), *trial = PC_NEW(float, count);
    double lowest = minimise(fit, iterations, pose);
    for (int j = 0; j < fit->objects.joint_count; j++) {
        const struct pc_joint *joint = &fit->objects.joints[j];
        PC_COPY(base, pose, count);
        for (int way = 0; joint->dof_count == RIGID_DOFS && way < 6; way++) {
            pc_vec3 axis = fit->objects.dofs[joint->first_dof + way / 2].axis;
            pc_mat3 turn = pc_rotation(pc_scale(axis, way % 2 ? PC_PI / 4 : -PC_PI / 4));
            pc_forward_kinematics(&fit->kinematics, &fit->objects, base);
            struct pc_bone *bone = &fit->kinematics.bones[j];
            bone->world_from_rest = pc_multiply(turn, bone->world_from_rest);
            pc_pose_of_bones(&fit->objects, fit->kinematics.bones, trial);
            double value = minimise(fit, iterations, trial);
            if (value < lowest) {
                lowest = value;
                PC_COPY(pose, trial, count);
            }
        }
    }
    PC_FREE(base, trial);
}

void pc_fit_rigidly(struct pc_photo_term *photo, const struct pc_scene_fit_params *params,
                    struct pc_medium *medium)
{
    struct rigid_fit fit = {
        .photo = photo,
        .medium = medium,
        .objects = {.sphere_count = medium->count,
                    .spheres = PC_NEW(struct pc_sphere, medium->count)},
        .by_blobs = PC_NEW(struct pc_blob, medium->count),
    };
    int last_object = 0;
    for (int q = 0; q < medium->count; q++) {
        last_object = pc_max(last_object, medium->objects[q]);
        fit.sigma += medium->blobs[q].sigma / (float)medium->count;
    }
    fit.objects.joints = PC_NEW(struct pc_joint, last_object + 1);
    fit.objects.dofs = PC_NEW(struct pc_dof, (last_object + 1) * RIGID_DOFS);
    for (int object = 0; object <= last_object; object++)
        add_root(&fit.objects, medium, object);

    float *pose = PC_NEW(float, fit.objects.dof_count);
    if (params->searches && params->iterations) {
        int brief = (params->iterations + 3) / 4;
        for (int level = 0; level < PC_COUNT(blurs); level++) {
            pc_photo_set_scale(photo, 2 * params->step, blurs[level]);
            minimise(&fit, brief, pose);
        }
        pc_photo_set_scale(photo, 2 * params->step, 0);
        restart_rotations(&fit, brief, pose);
    }
    pc_photo_set_scale(photo, params->step, 0);
    minimise(&fit, params->iterations, pose);
    set_pose(&fit, pose);

    pc_skeleton_free(&fit.objects);
    pc_kinematics_free(&fit.kinematics);
    pc_mass_matrix_free(&fit.mass_matrix);
    pc_nonlinear_cg_free(&fit.solver);
    PC_FREE(fit.by_blobs, pose);
}
