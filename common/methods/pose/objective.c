#include "methods/pose/objective.h"

#include "base/memory.h"

/* A mark against a cell of the observer's. */
static const float MARK_WEIGHT = 1;

void pc_objective_init(struct pc_pose_objective *objective, const struct pc_skeleton *body,
                       const struct pc_rig *rig)
{
    *objective = (struct pc_pose_objective){.marks = PC_NEW(struct pc_mark_view, rig->count),
                                            .curvatures = PC_NEW(float, body->freedom_count)};
    pc_observer_init(&objective->observer, body, rig);
    pc_limbs_init(&objective->limbs, &objective->observer);
    objective->prior = (struct pc_pose_prior){.skeleton = body,
                                              .size = objective->observer.size,
                                              .limit_weight = 5000.0F,
                                              .acceleration_weight = 100.0F,
                                              .rest_weight = 30.0F};
}

void pc_objective_free(struct pc_pose_objective *objective)
{
    for (int c = 0; c < objective->observer.view_count; c++) {
        pc_pyramid_free(&objective->marks[c].pyramid);
        free(objective->marks[c].loads);
    }
    pc_observer_free(&objective->observer);
    pc_limbs_free(&objective->limbs);
    pc_posture_free(&objective->posture);
    pc_descent_free(&objective->descent);
    PC_FREE(objective->marks, objective->curvatures);
}

void pc_objective_place(struct pc_pose_objective *objective, const float *pose)
{
    pc_posture_set(&objective->posture, objective->observer.body, pose);
    pc_observer_place(&objective->observer, objective->posture.bones);
}

static void look(struct pc_pose_objective *objective, const struct pc_equations *equations)
{
    const struct pc_observer *observer = &objective->observer;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++) {
        pc_observer_splat(observer, c, objective->edge);
        if (objective->mark_level >= 0)
            pc_marks_evaluate(&objective->marks[c], observer->views[c].camera, equations,
                              objective->mark_level, MARK_WEIGHT);
    }
}

static double add_marks(const struct pc_pose_objective *objective, struct pc_equations *equations)
{
    const struct pc_observer *observer = &objective->observer;
    double energy = 0;
    for (int c = 0; c < observer->view_count; c++) {
        energy += objective->marks[c].energy;
        for (int joint = 0; joint < observer->body->joint_count; joint++)
            pc_equations_add_load(equations, joint, &objective->marks[c].loads[joint]);
    }
    return energy;
}

static double evaluate(void *context, const float *pose, struct pc_equations *equations)
{
    struct pc_pose_objective *objective = context;
    struct pc_observer *observer = &objective->observer;
    const struct pc_skeleton *body = observer->body;
    pc_objective_place(objective, pose);
    pc_equations_begin(equations, body, &objective->posture);

    look(objective, equations);
    double energy = pc_observer_gather(observer);
    for (int i = 0; i < body->sphere_count; i++) {
        const struct pc_placed_sphere *sphere = &observer->spheres[i];
        pc_equations_add_point(equations, body->spheres[i].joint, sphere->centre, sphere->slope,
                               sphere->curvature);
    }
    if (objective->mark_level >= 0)
        energy += add_marks(objective, equations);
    energy += pc_collision_energy(&objective->limbs, observer, equations);
    pc_equations_gather(equations);

    PC_ZERO(objective->curvatures, body->freedom_count);
    energy += pc_prior_energy(&objective->prior, pose, equations->gradient, objective->curvatures);
    for (int f = 0; f < body->freedom_count; f++)
        equations->matrix[f * body->freedom_count + f] += objective->curvatures[f];
    return energy;
}

double pc_objective_descend(struct pc_pose_objective *objective, int blur, bool with_marks,
                            int evaluations, float *pose)
{
    objective->edge = PC_SHARPEST_EDGE * objective->observer.size * (float)(1 << blur);
    objective->mark_level = with_marks ? pc_min(blur, PC_MARK_LEVELS - 1) : -1;
    struct pc_descent_params params = {.most_evaluations = evaluations,
                                       .longest_move = 3.0F * objective->edge,
                                       .least_move = 0.1F * objective->edge};
    return pc_descend(&objective->descent, params, evaluate, objective, pose);
}
