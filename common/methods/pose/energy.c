#include "methods/pose/energy.h"

#include "base/memory.h"

/* Of a body sample, against a cell of the region term. */
static const float PHOTOMETRIC_WEIGHT = 1;

static const float LIMIT_WEIGHT = 5000, ACCELERATION_WEIGHT = 100, REST_WEIGHT = 30;

/* Keypoints that weigh much need a stiffer prior, or their noise becomes jitter. */
static const float DETECTED_ACCELERATION_WEIGHT = 800;

void pc_pose_energy_init(struct pc_pose_energy *objective, const struct pc_skeleton *body,
                         const struct pc_cameras *cameras)
{
    *objective =
        (struct pc_pose_energy){.photometric = PC_NEW(struct pc_photometric_view, cameras->count),
                                .predicted = PC_NEW(float, body->dof_count)};
    pc_region_term_init(&objective->region, body, cameras);
    pc_keypoint_term_init(&objective->keypoints, body);
    pc_collision_term_init(&objective->collisions, &objective->region);
    objective->prior = (struct pc_pose_prior){.skeleton = body,
                                              .size = objective->region.size,
                                              .limit_weight = LIMIT_WEIGHT,
                                              .rest_weight = REST_WEIGHT,
                                              .predicted = objective->predicted};
}

void pc_pose_energy_free(struct pc_pose_energy *objective)
{
    for (int c = 0; c < objective->region.view_count; c++) {
        pc_pyramid_free(&objective->photometric[c].pyramid);
        pc_image_free(&objective->photometric[c].part);
        free(objective->photometric[c].bone_terms);
    }
    pc_region_term_free(&objective->region);
    pc_keypoint_term_free(&objective->keypoints);
    pc_collision_term_free(&objective->collisions);
    pc_kinematics_free(&objective->kinematics);
    pc_kinematics_free(&objective->earlier);
    pc_lbfgs_free(&objective->solver);
    PC_FREE(objective->photometric, objective->predicted);
}

void pc_pose_energy_predict(struct pc_pose_energy *objective, const float *last,
                            const float *before_last, float interval)
{
    float weight = objective->region.body->joints[0].is_detected ? DETECTED_ACCELERATION_WEIGHT
                                                                 : ACCELERATION_WEIGHT;
    pc_predict_pose(objective->region.body, last, before_last, pc_momentum(interval),
                    objective->predicted);
    objective->prior.acceleration_weight = weight * pc_prediction_weight(1, interval);
}

/* The part of a bone's change from `from` to `to`. */
static struct pc_bone part_of_change(const struct pc_bone *from, const struct pc_bone *to,
                                     float share)
{
    pc_mat3 turn = pc_mat3_add_scaled((pc_mat3){0}, to->world_from_rest, share);
    turn = pc_mat3_add_scaled(turn, from->world_from_rest, -share);
    return (struct pc_bone){pc_scale(pc_sub(to->position, from->position), share), turn};
}

void pc_pose_energy_set_motion(struct pc_pose_energy *objective, const struct pc_frame *frame,
                               const float *earlier, const float *pose)
{
    /* Of the body's size in two steps. More is a bone that was found again, and no motion. */
    const float farthest = 0.4F;
    const struct pc_region_term *region = &objective->region;
    const struct pc_skeleton *body = region->body;
    for (int c = 0; c < region->view_count; c++)
        PC_ZERO(region->views[c].bone_shifts, body->joint_count);
    if (!earlier || pc_is_synchronous(frame))
        return;
    pc_forward_kinematics(&objective->earlier, body, earlier);
    pc_forward_kinematics(&objective->kinematics, body, pose);
    for (int c = 0; c < region->view_count; c++) {
        for (int j = 0; j < body->joint_count; j++) {
            const struct pc_bone *from = &objective->earlier.bones[j],
                                 *to = &objective->kinematics.bones[j];
            if (pc_distance(from->position, to->position) < farthest * region->size)
                region->views[c].bone_shifts[j] = part_of_change(
                    from, to, pc_exposure_share(frame, &frame->views[c], to->position) / 2);
        }
        pc_keypoint_term_shift_rays(&objective->keypoints, frame, c, region->views[c].bone_shifts);
    }
}

void pc_pose_energy_place(struct pc_pose_energy *objective, const float *pose)
{
    pc_forward_kinematics(&objective->kinematics, objective->region.body, pose);
    pc_region_term_place(&objective->region, objective->kinematics.bones);
}

/* The terms that need no picture are a job beside the views, which only read the kinematics. Their
 * energy is returned. */
static double evaluate_side_by_side(struct pc_pose_energy *objective,
                                    struct pc_normal_equations *equations)
{
    const struct pc_region_term *region = &objective->region;
    double energy = 0;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c <= region->view_count; c++) {
        if (c == region->view_count) {
            energy = pc_keypoint_energy(&objective->keypoints, objective->widening, equations);
            energy += pc_collision_energy(&objective->collisions, region, equations);
            continue;
        }
        pc_region_term_splat(region, c, objective->edge);
        if (objective->sample_level >= 0)
            pc_photometric_evaluate(&objective->photometric[c], region->views[c].camera, equations,
                                    objective->sample_level, PHOTOMETRIC_WEIGHT);
    }
    return energy;
}

static double add_photometric_term(const struct pc_pose_energy *objective,
                                   struct pc_normal_equations *equations)
{
    const struct pc_region_term *region = &objective->region;
    double energy = 0;
    for (int c = 0; c < region->view_count; c++) {
        energy += objective->photometric[c].energy;
        for (int joint = 0; joint < region->body->joint_count; joint++)
            pc_twist_term_add(&equations->bone_terms[joint],
                              &objective->photometric[c].bone_terms[joint]);
    }
    return energy;
}

static double evaluate(void *context, const float *pose, struct pc_normal_equations *equations)
{
    struct pc_pose_energy *objective = context;
    struct pc_region_term *region = &objective->region;
    const struct pc_skeleton *body = region->body;
    pc_pose_energy_place(objective, pose);
    pc_normal_equations_begin(equations, body, &objective->kinematics);

    double energy = evaluate_side_by_side(objective, equations);
    energy += pc_region_term_gather(region);
    for (int i = 0; i < body->sphere_count; i++) {
        const struct pc_placed_sphere *sphere = &region->spheres[i];
        pc_normal_equations_add_point(equations, body->spheres[i].joint, sphere->centre,
                                      sphere->gradient, sphere->hessian);
    }
    if (objective->sample_level >= 0)
        energy += add_photometric_term(objective, equations);
    pc_normal_equations_assemble(equations);
    return energy +
           pc_prior_energy(&objective->prior, pose, equations->gradient, equations->matrix);
}

double pc_pose_energy_minimise(struct pc_pose_energy *objective, int blur, bool with_photometric,
                               int evaluations, float *pose)
{
    objective->edge = PC_SHARPEST_EDGE * objective->region.size * (float)(1 << blur);
    objective->widening = 1 + 0.5F * (float)blur;
    objective->sample_level = with_photometric ? pc_min(blur, PC_SAMPLE_LEVELS - 1) : -1;
    struct pc_lbfgs_params params = {.most_evaluations = evaluations,
                                     .longest_move = 3.0F * objective->edge,
                                     .least_move = 0.1F * objective->edge};
    return pc_lbfgs_minimise(&objective->solver, params, evaluate, objective, pose);
}

struct keypoint_fit {
    struct pc_pose_energy *objective;
    struct pc_pose_prior prior;
    int joint;
};

static double evaluate_keypoints(void *context, const float *pose,
                                 struct pc_normal_equations *equations)
{
    const double held = 1e12;
    const struct keypoint_fit *fit = context;
    struct pc_pose_energy *objective = fit->objective;
    const struct pc_skeleton *body = objective->region.body;
    pc_forward_kinematics(&objective->kinematics, body, pose);
    pc_normal_equations_begin(equations, body, &objective->kinematics);
    double energy = pc_keypoint_energy(&objective->keypoints, objective->widening, equations);
    pc_normal_equations_assemble(equations);
    energy += pc_prior_energy(&fit->prior, pose, equations->gradient, equations->matrix);
    for (int f = 0; f < body->dof_count; f++)
        if (!pc_in_subtree(body, body->dofs[f].joint, fit->joint)) {
            equations->gradient[f] = 0;
            equations->matrix[f * body->dof_count + f] = held;
        }
    return energy;
}

void pc_fit_keypoints(struct pc_pose_energy *objective, int joint, float *pose)
{
    const float damping = 20, widest = 9;
    const struct pc_skeleton *body = objective->region.body;
    float size = objective->region.size, *before = PC_NEW(float, body->dof_count);
    struct keypoint_fit fit = {objective, objective->prior, joint};
    struct pc_lbfgs_params params = {
        .most_evaluations = 10, .longest_move = 0.1F * size, .least_move = 0.002F * size};
    PC_COPY(before, pose, body->dof_count);
    fit.prior.predicted = before;
    fit.prior.acceleration_weight = damping;
    for (int round = 0; round < 3; round++) {
        objective->widening = widest / powf(3, (float)round);
        pc_lbfgs_minimise(&objective->solver, params, evaluate_keypoints, &fit, pose);
    }
    for (int f = 0; f < body->dof_count; f++)
        pose[f] = pc_in_subtree(body, body->dofs[f].joint, joint) ? pose[f] : before[f];
    free(before);
}
