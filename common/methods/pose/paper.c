/* A pose minimises equation 9 of Rhodin and others (2015),
 *
 *     F = mean over cameras of sum over rays and Gaussians of (area d visibility) + prior,
 *
 * with d as in gauss/trace.h and areas in units of the body's size squared, so that the prior's
 * weights suit any picture and any number of cameras. Each sphere keeps the colour that the body
 * gives it. All actors are one medium, in which each hides the others. */
#include "methods/pose/paper.h"

#include "base/memory.h"
#include "gauss/trace.h"
#include "methods/pose/confidence.h"
#include "methods/pose/paper_rays.h"
#include "skeleton/mass_matrix.h"
#include "skeleton/prior.h"
#include "solve/nonlinear_cg.h"

/* A forearm that slips off its picture costs about 0.005: so does a joint 0.2 past its limit. */
static const float limit_weight = 0.25F;
static const float rest_weight = 3e-4F; /* only enough to hold a limb's twist */
static const float momentum = 0.5F;     /* at 1, an error would throw the next frame further */
static const float cutoff = 0.01F;      /* Gaussians end at about 3.3 sigma */
static const float longest_step = 0.02F, shortest_step = 5e-5F; /* of the body's size */

struct paper {
    struct pc_pose_method method;
    struct pc_paper_pose_params params;
    const struct pc_skeleton *body;
    const struct pc_cameras *cameras;
    struct pc_pose_prior prior;
    struct pc_trace_params trace;
    struct pc_paper_view *views;
    struct pc_blob *blobs, *by_blobs;
    float *fixed_visibility; /* for each camera and Gaussian */
    float *predicted, *seen, *energies, *ones;
    struct pc_kinematics kinematics;
    struct pc_mass_matrix mass_matrix;
    struct pc_tracer tracer;
    struct pc_nonlinear_cg solver;
};

static void strike(struct paper *paper, const float *pose)
{
    const struct pc_skeleton *body = paper->body;
    pc_forward_kinematics(&paper->kinematics, body, pose);
    for (int q = 0; q < body->sphere_count; q++)
        paper->blobs[q].centre = pc_world_from_rest(
            body, paper->kinematics.bones, body->spheres[q].joint, body->spheres[q].centre);
}

static double look(struct paper *paper, int camera, const float *fixed_visibility,
                   struct pc_trace_results results)
{
    paper->trace.fixed_visibility = fixed_visibility;
    return pc_trace(&paper->tracer, &paper->trace, paper->blobs, paper->body->sphere_count,
                    &paper->views[camera].rays, results);
}

static float *shares_of(const struct paper *paper, int camera)
{
    return paper->fixed_visibility
               ? paper->fixed_visibility + (ptrdiff_t)camera * paper->body->sphere_count
               : NULL;
}

static double energy(void *context, const float *pose, float *gradient)
{
    struct paper *paper = context;
    const struct pc_skeleton *body = paper->body;
    strike(paper, pose);
    PC_ZERO(paper->by_blobs, body->sphere_count);
    PC_ZERO(gradient, body->dof_count);
    double sum = 0;
    for (int c = 0; c < paper->cameras->count; c++)
        sum += look(paper, c, shares_of(paper, c),
                    (struct pc_trace_results){.gradient = paper->by_blobs});
    float weight = 1 / (float)paper->cameras->count;
    for (int q = 0; q < body->sphere_count; q++)
        pc_add_point_gradient(body, &paper->kinematics, body->spheres[q].joint,
                              paper->blobs[q].centre, pc_scale(paper->by_blobs[q].centre, weight),
                              gradient);
    return weight * sum + pc_prior_energy(&paper->prior, pose, gradient, NULL);
}

static void condition(void *context, const float *gradient, float *conditioned)
{
    pc_mass_matrix_solve(&((struct paper *)context)->mass_matrix, gradient, conditioned);
}

/* A Gaussian's share is what a camera sees of it, over what it would see of it alone. */
static void hold_visibility(void *context, const float *pose)
{
    struct paper *paper = context;
    int count = paper->body->sphere_count;
    strike(paper, pose);
    for (int c = 0; c < paper->cameras->count; c++) {
        float *shares = shares_of(paper, c);
        PC_ZERO(shares, count);
        PC_ZERO(paper->seen, count);
        look(paper, c, NULL, (struct pc_trace_results){.seen = shares});
        look(paper, c, paper->ones, (struct pc_trace_results){.seen = paper->seen});
        for (int q = 0; q < count; q++)
            shares[q] = paper->seen[q] > 0 ? shares[q] / paper->seen[q] : 0;
    }
}

static void judge(struct paper *paper, const float *pose, float *confidences)
{
    strike(paper, pose);
    PC_ZERO(paper->seen, paper->body->sphere_count);
    PC_ZERO(paper->energies, paper->body->sphere_count);
    for (int c = 0; c < paper->cameras->count; c++)
        look(paper, c, NULL,
             (struct pc_trace_results){.seen = paper->seen, .energies = paper->energies});
    /* d is 1 on a stranger's colours, and about 0 on a limb with its soft edge. */
    pc_joint_confidences(paper->body, paper->cameras, paper->kinematics.bones, paper->seen,
                         paper->energies, confidences);
}

static void solve(struct pc_pose_method *method, const struct pc_pose_task *frame, float *pose,
                  float *confidences)
{
    struct paper *paper = (struct paper *)method;
    const struct pc_skeleton *body = paper->body;
    float size = paper->prior.size;
    if (frame->last)
        pc_predict_pose(body, frame->last, frame->before_last, momentum, pose);
    PC_COPY(paper->predicted, pose, body->dof_count);
    strike(paper, pose);
    pc_mass_matrix_set(&paper->mass_matrix, body, &paper->kinematics);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < paper->cameras->count; c++)
        pc_paper_view_set(&paper->views[c], &paper->params, &paper->cameras->items[c],
                          &frame->pictures->images[c],
                          frame->masks ? &frame->masks->images[c] : NULL, paper->blobs,
                          body->sphere_count, size);

    struct pc_nonlinear_cg_params steps = {paper->params.iterations, longest_step * size,
                                           shortest_step * size};
    struct pc_nonlinear_cg_problem problem = {body->dof_count, paper, energy, condition,
                                              paper->fixed_visibility ? hold_visibility : NULL};
    pc_nonlinear_cg_minimise(&paper->solver, &steps, &problem, pose);
    judge(paper, pose, confidences);
}

static void free_paper(struct pc_pose_method *method)
{
    struct paper *paper = (struct paper *)method;
    for (int c = 0; c < paper->cameras->count; c++)
        pc_paper_view_free(&paper->views[c]);
    pc_kinematics_free(&paper->kinematics);
    pc_mass_matrix_free(&paper->mass_matrix);
    pc_tracer_free(&paper->tracer);
    pc_nonlinear_cg_free(&paper->solver);
    PC_FREE(paper->views, paper->blobs, paper->by_blobs, paper->fixed_visibility, paper->predicted,
            paper->seen, paper->energies, paper->ones, paper);
}

struct pc_pose_method *pc_paper_pose_method(const struct pc_skeleton *body,
                                            const struct pc_cameras *cameras,
                                            const struct pc_paper_pose_params *params)
{
    int count = body->sphere_count;
    struct paper *paper = PC_NEW(struct paper, 1);
    *paper = (struct paper){
        .method = {.solve = solve, .free = free_paper},
        .params = *params,
        .body = body,
        .cameras = cameras,
        .trace = {.energy = PC_ENERGY_MATCH,
                  .samples = params->samples,
                  .cutoff = cutoff,
                  .tolerance = params->tolerance},
        .views = PC_NEW(struct pc_paper_view, cameras->count),
        .blobs = PC_NEW(struct pc_blob, count),
        .by_blobs = PC_NEW(struct pc_blob, count),
        .fixed_visibility = params->hold_visibility ? PC_NEW(float, cameras->count *count) : NULL,
        .predicted = PC_NEW(float, body->dof_count),
        .seen = PC_NEW(float, count),
        .energies = PC_NEW(float, count),
        .ones = PC_NEW(float, count),
    };
    paper->prior = (struct pc_pose_prior){.skeleton = body,
                                          .size = pc_skeleton_size(body),
                                          .limit_weight = limit_weight,
                                          .acceleration_weight = params->acceleration_weight,
                                          .rest_weight = rest_weight,
                                          .predicted = paper->predicted};
    struct pc_softness softness = pc_softness_sampled(params->smoothness, params->samples);
    for (int q = 0; q < count; q++) {
        const struct pc_sphere *sphere = &body->spheres[q];
        paper->blobs[q] = pc_blob_of_sphere(sphere->centre, sphere->radius,
                                            pc_paper_colour(sphere->colour), softness);
        paper->ones[q] = 1;
    }
    return &paper->method;
}
