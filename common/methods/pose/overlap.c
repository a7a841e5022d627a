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
#include "methods/pose/overlap_view.h"
#include "methods/pose/paper_solver.h"

/* A lone Gaussian then covers half of an Image Gaussian at about its sphere's outline. */
static const float sigma_in_radii = 0.8F;

struct tracker {
    struct pc_paper_solver solver;

    struct pc_overlap_view *views;
};

static void evaluate_views(struct tracker *tracker, const float *pose)
{
    pc_paper_solver_place(&tracker->solver, pose);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < tracker->solver.view_count; c++)
        pc_overlap_view_evaluate(&tracker->views[c], tracker->solver.blobs);
}

double pc_overlap_pose_energy(void *method, const float *pose, float *gradient)
{
    struct tracker *tracker = method;
    struct pc_paper_solver *solver = &tracker->solver;
    evaluate_views(tracker, pose);
    float weight = -1 / (float)solver->view_count;
    PC_ZERO(solver->by_centres, solver->body->sphere_count);
    for (int q = 0; q < solver->body->sphere_count; q++)
        for (int c = 0; c < solver->view_count; c++)
            solver->by_centres[q] =
                pc_add_scaled(solver->by_centres[q], tracker->views[c].by_centres[q], weight);
    double energy = pc_paper_solver_gradient(solver, pose, gradient);
    for (int c = 0; c < solver->view_count; c++)
        energy += weight * tracker->views[c].covered;
    return energy;
}

/* Nothing here knows which cameras see a sphere, so it is measured in the two where it fits best.
 */
static void measure_mismatches(struct tracker *tracker, const float *pose)
{
    struct pc_paper_solver *solver = &tracker->solver;
    evaluate_views(tracker, pose);
    for (int q = 0; q < solver->body->sphere_count; q++) {
        float best = 0, second = 0;
        for (int c = 0; c < solver->view_count; c++) {
            float match = pc_overlap_view_match(&tracker->views[c], q);
            second = pc_maxf(second, pc_minf(best, match));
            best = pc_maxf(best, match);
        }
        solver->seen[q] = pc_square(solver->body->spheres[q].radius);
        solver->mismatches[q] = solver->seen[q] * (1 - (best + second) / 2);
    }
}

static void solve(struct pc_pose_method *method, const struct pc_pose_task *task, float *pose,
                  float *confidences)
{
    struct tracker *tracker = (struct tracker *)method;
    struct pc_paper_solver *solver = &tracker->solver;
    pc_paper_solver_predict(solver, task, pose);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < solver->view_count; c++)
        pc_overlap_view_set(&tracker->views[c], &solver->params, &task->frame->views[c],
                            solver->blobs, solver->body->sphere_count, solver->prior.size);
    pc_paper_solver_minimise(solver, pc_overlap_pose_energy, NULL, pose);
    measure_mismatches(tracker, pose);
    pc_paper_solver_confidences(solver, task->frame, confidences);
}

static void free_tracker(struct pc_pose_method *method)
{
    struct tracker *tracker = (struct tracker *)method;
    for (int c = 0; c < tracker->solver.view_count; c++)
        pc_overlap_view_free(&tracker->views[c]);
    pc_paper_solver_free(&tracker->solver);
    PC_FREE(tracker->views, tracker);
}

struct pc_pose_method *pc_overlap_pose_method(const struct pc_skeleton *body,
                                              const struct pc_cameras *cameras,
                                              const struct pc_paper_pose_params *params)
{
    struct tracker *tracker = PC_NEW(struct tracker, 1);

    tracker->views = PC_NEW(struct pc_overlap_view, cameras->count);
    pc_paper_solver_init(&tracker->solver, body, cameras->count, params);
    tracker->solver.method = (struct pc_pose_method){.solve = solve, .free = free_tracker};
    for (int q = 0; q < body->sphere_count; q++)
        tracker->solver.blobs[q] = (struct pc_blob){
            .sigma = sigma_in_radii * body->spheres[q].radius,
            .colour = pc_discount_value(pc_hexcone_from_rgb(body->spheres[q].colour),
                                        PC_OVERLAP_VALUE_SCALE)};
    return &tracker->solver.method;
}
