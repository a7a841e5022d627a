#include "methods/pose/energy.h"

#include "base/memory.h"

/* A mark against a cell of the observer's. */
static const float MARK_WEIGHT = 1;

void pc_pose_energy_init(struct pc_pose_energy *objective, const struct pc_skeleton *body,
                         const struct pc_cameras *cameras)
{
    *objective = (struct pc_pose_energy){.marks = PC_NEW(struct pc_mark_view, cameras->count),
                                         .curvatures = PC_NEW(float, body->dof_count)};
    pc_region_term_init(&objective->observer, body, cameras);
    pc_limbs_init(&objective->limbs, &objective->observer);
    objective->prior = (struct pc_pose_prior){.skeleton = body,
                                              .size = objective->observer.size,
                                              .limit_weight = 5000.0F,
                                              .acceleration_weight = 100.0F,
                                              .rest_weight = 30.0F};
}

void pc_pose_energy_free(struct pc_pose_energy *objective)
{
    for (int c = 0; c < objective->observer.view_count; c++) {
        pc_pyramid_free(&objective->marks[c].pyramid);
        free(objective->marks[c].loads);
    }
    pc_region_term_free(&objective->observer);
    pc_limbs_free(&objective->limbs);
    pc_kinematics_free(&objective->kinematics);
    pc_lbfgs_free(&objective->descent);
    PC_FREE(objective->marks, objective->curvatures);
}

void pc_pose_energy_place(struct pc_pose_energy *objective, const float *pose)
{
    pc_forward_kinematics(&objective->kinematics, objective->observer.body, pose);
    pc_region_term_place(&objective->observer, objective->kinematics.bones);
}

static void look(struct pc_pose_energy *objective, const struct pc_normal_equations *equations)
{
    const struct pc_region_term *observer = &objective->observer;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++) {
        pc_region_term_splat(observer, c, objective->edge);
        if (objective->mark_level >= 0)
            pc_marks_evaluate(&objective->marks[c], observer->views[c].camera, equations,
                              objective->mark_level, MARK_WEIGHT);
    }
}

static double add_marks(const struct pc_pose_energy *objective,
                        struct pc_normal_equations *equations)
{
    const struct pc_region_term *observer = &objective->observer;
    double energy = 0;
    for (int c = 0; c < observer->view_count; c++) {
        energy += objective->marks[c].energy;
        for (int joint = 0; joint < observer->body->joint_count; joint++)
            pc_normal_equations_add_load(equations, joint, &objective->marks[c].loads[joint]);
    }
    return energy;
}

static double evaluate(void *context, const float *pose, struct pc_normal_equations *equations)
{
    struct pc_pose_energy *objective = context;
    struct pc_region_term *observer = &objective->observer;
    const struct pc_skeleton *body = observer->body;
    pc_pose_energy_place(objective, pose);
    pc_normal_equations_begin(equations, body, &objective->kinematics);

    look(objective, equations);
    double energy = pc_region_term_gather(observer);
    for (int i = 0; i < body->sphere_count; i++) {
        const struct pc_placed_sphere *sphere = &observer->spheres[i];
        pc_normal_equations_add_point(equations, body->spheres[i].joint, sphere->centre,
                                      sphere->slope, sphere->curvature);
    }
    if (objective->mark_level >= 0)
        energy += add_marks(objective, equations);
    energy += pc_collision_energy(&objective->limbs, observer, equations);
    pc_normal_equations_assemble(equations);

    PC_ZERO(objective->curvatures, body->dof_count);
    energy += pc_prior_energy(&objective->prior, pose, equations->gradient, objective->curvatures);
    for (int f = 0; f < body->dof_count; f++)
        equations->matrix[f * body->dof_count + f] += objective->curvatures[f];
    return energy;
}

double pc_pose_energy_minimise(struct pc_pose_energy *objective, int blur, bool with_marks,
                               int evaluations, float *pose)
{
    objective->edge = PC_SHARPEST_EDGE * objective->observer.size * (float)(1 << blur);
    objective->mark_level = with_marks ? pc_min(blur, PC_MARK_LEVELS - 1) : -1;
    struct pc_lbfgs_params params = {.most_evaluations = evaluations,
                                     .longest_move = 3.0F * objective->edge,
                                     .least_move = 0.1F * objective->edge};
    return pc_lbfgs_minimise(&objective->descent, params, evaluate, objective, pose);
}
