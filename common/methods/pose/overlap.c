/* A pose minimises
 *
 *     F = prior - mean over cameras of sum over i of area_i min(1, sum over m of C_mi o_mi),
 *
 * where i is an Image Gaussian, m a Model Gaussian, C the similarity of their colours and o their
 * overlap as a share of i's with itself (gauss/gaussian.h). The clamp stands in for visibility: an
 * Image Gaussian counts once, however many Model Gaussians lie behind one another there. Areas are
 * in units of the body's size squared, so the prior's weights suit any picture.
 *
 * That is Stoll's form. Equation 1 of Robertini and others normalises the overlap, and is an
 * option: a limb's Gaussian then covers so little of a small square that the clamp seldom acts.
 *
 * A Model Gaussian's size in each picture is held during a frame. Otherwise the body would gain by
 * nearing a camera. */
#include "methods/pose/overlap.h"

#include "base/memory.h"
#include "gauss/colour.h"
#include "methods/pose/confidence.h"
#include "methods/pose/overlap_view.h"
#include "skeleton/mass_matrix.h"
#include "skeleton/prior.h"
#include "solve/nonlinear_cg.h"

/* A lone Gaussian then covers half of an Image Gaussian at about its sphere's outline. */
static const float sigma_in_radii = 0.8F;

static const float limit_weight = 0.25F, rest_weight = 3e-4F, momentum = 0.5F;
static const float longest_step = 0.02F, shortest_step = 5e-5F; /* of the body's size */

struct tracker {
    struct pc_pose_method method;
    struct pc_paper_pose_params params;
    const struct pc_skeleton *body;
    const struct pc_cameras *cameras;
    struct pc_pose_prior prior;
    struct pc_overlap_view *views;
    struct pc_blob *blobs;
    float *predicted, *seen, *mismatches;
    struct pc_kinematics kinematics;
    struct pc_mass_matrix mass_matrix;
    struct pc_nonlinear_cg solver;
};

static void strike(struct tracker *tracker, const float *pose)
{
    const struct pc_skeleton *body = tracker->body;
    pc_forward_kinematics(&tracker->kinematics, body, pose);
    for (int q = 0; q < body->sphere_count; q++)
        tracker->blobs[q].centre = pc_world_from_rest(
            body, tracker->kinematics.bones, body->spheres[q].joint, body->spheres[q].centre);
}

static void look(struct tracker *tracker, const float *pose)
{
    strike(tracker, pose);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < tracker->cameras->count; c++)
        pc_overlap_view_evaluate(&tracker->views[c], tracker->blobs);
}

double pc_overlap_pose_energy(void *method, const float *pose, float *gradient)
{
    struct tracker *tracker = method;
    const struct pc_skeleton *body = tracker->body;
    look(tracker, pose);
    PC_ZERO(gradient, body->dof_count);
    float weight = -1 / (float)tracker->cameras->count;
    for (int q = 0; q < body->sphere_count; q++) {
        pc_vec3 by_centre = {0};
        for (int c = 0; c < tracker->cameras->count; c++)
            by_centre = pc_add_scaled(by_centre, tracker->views[c].by_centres[q], weight);
        pc_add_point_gradient(body, &tracker->kinematics, body->spheres[q].joint,
                              tracker->blobs[q].centre, by_centre, gradient);
    }
    double energy = pc_prior_energy(&tracker->prior, pose, gradient, NULL);
    for (int c = 0; c < tracker->cameras->count; c++)
        energy += weight * tracker->views[c].covered;
    return energy;
}

static void condition(void *context, const float *gradient, float *conditioned)
{
    pc_mass_matrix_solve(&((struct tracker *)context)->mass_matrix, gradient, conditioned);
}

/* Nothing here knows which cameras see a sphere, so it is judged by the two where it fits best. */
static void judge(struct tracker *tracker, const float *pose, float *confidences)
{
    const struct pc_skeleton *body = tracker->body;
    look(tracker, pose);
    for (int q = 0; q < body->sphere_count; q++) {
        float best = 0, second = 0;
        for (int c = 0; c < tracker->cameras->count; c++) {
            float match = pc_overlap_view_match(&tracker->views[c], q);
            second = pc_maxf(second, pc_minf(best, match));
            best = pc_maxf(best, match);
        }
        tracker->seen[q] = pc_square(body->spheres[q].radius);
        tracker->mismatches[q] = tracker->seen[q] * (1 - (best + second) / 2);
    }
    pc_joint_confidences(body, tracker->cameras, tracker->kinematics.bones, tracker->seen,
                         tracker->mismatches, confidences);
}

static void solve(struct pc_pose_method *method, const struct pc_pose_task *frame, float *pose,
                  float *confidences)
{
    struct tracker *tracker = (struct tracker *)method;
    const struct pc_skeleton *body = tracker->body;
    float size = tracker->prior.size;
    if (frame->last)
        pc_predict_pose(body, frame->last, frame->before_last, momentum, pose);
    PC_COPY(tracker->predicted, pose, body->dof_count);
    strike(tracker, pose);
    pc_mass_matrix_set(&tracker->mass_matrix, body, &tracker->kinematics);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < tracker->cameras->count; c++)
        pc_overlap_view_set(&tracker->views[c], &tracker->params, &tracker->cameras->items[c],
                            &frame->pictures->images[c],
                            frame->masks ? &frame->masks->images[c] : NULL, tracker->blobs,
                            body->sphere_count, size);

    struct pc_nonlinear_cg_params steps = {tracker->params.iterations, longest_step * size,
                                           shortest_step * size};
    struct pc_nonlinear_cg_problem problem = {body->dof_count, tracker, pc_overlap_pose_energy,
                                              condition, NULL};
    pc_nonlinear_cg_minimise(&tracker->solver, &steps, &problem, pose);
    judge(tracker, pose, confidences);
}

static void free_tracker(struct pc_pose_method *method)
{
    struct tracker *tracker = (struct tracker *)method;
    for (int c = 0; c < tracker->cameras->count; c++)
        pc_overlap_view_free(&tracker->views[c]);
    pc_kinematics_free(&tracker->kinematics);
    pc_mass_matrix_free(&tracker->mass_matrix);
    pc_nonlinear_cg_free(&tracker->solver);
    PC_FREE(tracker->views, tracker->blobs, tracker->predicted, tracker->seen, tracker->mismatches,
            tracker);
}

struct pc_pose_method *pc_overlap_pose_method(const struct pc_skeleton *body,
                                              const struct pc_cameras *cameras,
                                              const struct pc_paper_pose_params *params)
{
    struct tracker *tracker = PC_NEW(struct tracker, 1);
    *tracker = (struct tracker){
        .method = {.solve = solve, .free = free_tracker},
        .params = *params,
        .body = body,
        .cameras = cameras,
        .views = PC_NEW(struct pc_overlap_view, cameras->count),
        .blobs = PC_NEW(struct pc_blob, body->sphere_count),
        .predicted = PC_NEW(float, body->dof_count),
        .seen = PC_NEW(float, body->sphere_count),
        .mismatches = PC_NEW(float, body->sphere_count),
    };
    tracker->prior = (struct pc_pose_prior){.skeleton = body,
                                            .size = pc_skeleton_size(body),
                                            .limit_weight = limit_weight,
                                            .acceleration_weight = params->acceleration_weight,
                                            .rest_weight = rest_weight,
                                            .predicted = tracker->predicted};
    for (int q = 0; q < body->sphere_count; q++)
        tracker->blobs[q] = (struct pc_blob){
            .sigma = sigma_in_radii * body->spheres[q].radius,
            .colour = pc_discount_value(pc_hexcone_from_rgb(body->spheres[q].colour),
                                        PC_OVERLAP_VALUE_SCALE)};
    return &tracker->method;
}
