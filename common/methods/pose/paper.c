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
#include "methods/pose/paper_rays.h"
#include "methods/pose/paper_solver.h"

static const float cutoff = 0.01F; /* Gaussians end at about 3.3 sigma */

struct paper {
    struct pc_paper_solver solver;

    struct pc_trace_params trace;
    struct pc_paper_view *views;
    struct pc_blob *by_blobs;
    float *fixed_visibility; /* for each camera and Gaussian, or NULL */
    float *ones;
    struct pc_tracer tracer;
};

static double trace(struct paper *paper, int camera, const float *fixed_visibility,
                    struct pc_trace_results results)
{
    paper->trace.fixed_visibility = fixed_visibility;
    return pc_trace(&paper->tracer, &paper->trace, paper->solver.blobs,
                    paper->solver.body->sphere_count, &paper->views[camera].rays, results);
}

static float *fixed_visibility_in(const struct paper *paper, int camera)
{
    ptrdiff_t count = paper->solver.body->sphere_count;
    return paper->fixed_visibility ? paper->fixed_visibility + camera * count : NULL;
}

static double energy(void *context, const float *pose, float *gradient)
{
    struct paper *paper = context;
    struct pc_paper_solver *solver = &paper->solver;
    pc_paper_solver_place(solver, pose);
    PC_ZERO(paper->by_blobs, solver->body->sphere_count);
    double sum = 0;
    for (int c = 0; c < solver->view_count; c++)
        sum += trace(paper, c, fixed_visibility_in(paper, c),
                     (struct pc_trace_results){.gradient = paper->by_blobs});
    float weight = 1 / (float)solver->view_count;
    for (int q = 0; q < solver->body->sphere_count; q++)
        solver->by_centres[q] = pc_scale(paper->by_blobs[q].centre, weight);
    return weight * sum + pc_paper_solver_gradient(solver, pose, gradient);
}

/* A Gaussian's share is what a camera sees of it, over what it would see of it alone. */
static void hold_visibility(void *context, const float *pose)
{
    struct paper *paper = context;
    int count = paper->solver.body->sphere_count;
    pc_paper_solver_place(&paper->solver, pose);
    for (int c = 0; c < paper->solver.view_count; c++) {
        float *shares = fixed_visibility_in(paper, c), *alone = paper->solver.seen;
        PC_ZERO(shares, count);
        PC_ZERO(alone, count);
        trace(paper, c, NULL, (struct pc_trace_results){.seen = shares});
        trace(paper, c, paper->ones, (struct pc_trace_results){.seen = alone});
        for (int q = 0; q < count; q++)
            shares[q] = alone[q] > 0 ? shares[q] / alone[q] : 0;
    }
}

/* A Gaussian's energy is its mismatch: d is 1 on other colours, and about 0 on its own limb. */
static void measure_mismatches(struct paper *paper, const float *pose)
{
    struct pc_paper_solver *solver = &paper->solver;
    pc_paper_solver_place(solver, pose);
    PC_ZERO(solver->seen, solver->body->sphere_count);
    PC_ZERO(solver->mismatches, solver->body->sphere_count);
    for (int c = 0; c < solver->view_count; c++)
        trace(paper, c, NULL,
              (struct pc_trace_results){.seen = solver->seen, .energies = solver->mismatches});
}

static void solve(struct pc_pose_method *method, const struct pc_pose_task *task, float *pose,
                  float *confidences)
{
    struct paper *paper = (struct paper *)method;
    struct pc_paper_solver *solver = &paper->solver;
    pc_paper_solver_predict(solver, task, pose);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < solver->view_count; c++)
        pc_paper_view_set(&paper->views[c], &solver->params, &task->frame->views[c], solver->blobs,
                          solver->body->sphere_count, solver->prior.size);
    pc_paper_solver_minimise(solver, energy, paper->fixed_visibility ? hold_visibility : NULL,
                             pose);
    measure_mismatches(paper, pose);
    pc_paper_solver_confidences(solver, task->frame, confidences);
}

static void free_paper(struct pc_pose_method *method)
{
    struct paper *paper = (struct paper *)method;
    for (int c = 0; c < paper->solver.view_count; c++)
        pc_paper_view_free(&paper->views[c]);
    pc_paper_solver_free(&paper->solver);
    pc_tracer_free(&paper->tracer);
    PC_FREE(paper->views, paper->by_blobs, paper->fixed_visibility, paper->ones, paper);
}

struct pc_pose_method *pc_paper_pose_method(const struct pc_skeleton *body,
                                            const struct pc_cameras *cameras,
                                            const struct pc_paper_pose_params *params)
{
    int count = body->sphere_count;
    struct paper *paper = PC_NEW(struct paper, 1);
    *paper = (struct paper){

        .trace = {.energy = PC_ENERGY_MATCH,
                  .samples = params->samples,
                  .cutoff = cutoff,
                  .tolerance = params->tolerance},
        .views = PC_NEW(struct pc_paper_view, cameras->count),
        .by_blobs = PC_NEW(struct pc_blob, count),
        .fixed_visibility = params->hold_visibility ? PC_NEW(float, cameras->count *count) : NULL,
        .ones = PC_NEW(float, count),
    };
    pc_paper_solver_init(&paper->solver, body, cameras->count, params);
    paper->solver.method = (struct pc_pose_method){.solve = solve, .free = free_paper};
    struct pc_softness softness = pc_softness_sampled(params->smoothness, params->samples);
    for (int q = 0; q < count; q++) {
        const struct pc_sphere *sphere = &body->spheres[q];
        paper->solver.blobs[q] = pc_blob_of_sphere(sphere->centre, sphere->radius,
                                                   pc_paper_colour(sphere->colour), softness);
        paper->ones[q] = 1;
    }
    return &paper->solver.method;
}
