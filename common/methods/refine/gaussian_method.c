/* Each vertex s carries a Gaussian of one colour, and moves by k_s along its normal. Each picture
 * is a set of Image Gaussians i (gauss/quadtree.h). A frame's displacements maximise
 *
 *     E      = E_sim - w_reg E_reg - w_temp E_temp,
 *     E_sim  = mean over cameras, and over their i, of min(sum_s Phi_is, 1),
 *     Phi_is = T(colour distance) times the overlap of i with the projection of s,
 *     E_temp = sum_s ((k_s + k_s'') / 2 - k_s')^2,       ' and '' being one and two frames before.
 *
 * T is in gauss/colour.h, the overlap in gauss/gaussian.h, its gradient in gaussian_kernel.c and
 * E_reg in gaussian_smoothness.c. The minimum keeps Gaussians that pile up from counting twice.
 * Visibility is settled once, at k = 0, where the ascent starts.
 *
 * Departures from the paper: only the Image Gaussians around the subject are made and counted, and
 * k is bounded, so that the pairs which can overlap are few and are known beforehand. The ascent
 * ends at a change of 1e-5, not 1e-8: the steps between take two thirds of the time, and gain under
 * a tenth of a millimetre. */
#include "methods/refine/gaussian_method.h"

#include "base/memory.h"
#include "gauss/colour.h"

static const float MILLIMETRE = 0.001F;

struct pc_gaussian_params pc_gaussian_paper_params(void)
{
    return (struct pc_gaussian_params){
        .smoothness = 5e-7F,
        .steadiness = 1e-7F,
        .quadtree = PC_QUADTREE_DEFAULTS,
        .colour_limit = 0.15F,
        .pixel_limit = 30,
        .smoothing_edges = 2,
        .normalised = true,
        .reach = 5,
        .ascent = {.conditioned = true,
                   .first_step = 0.1F,
                   .longest_step = 1,
                   .least_iterations = 5,
                   .most_iterations = 1000,
                   .tolerance = 1e-5F},
    };
}

void pc_gaussian_begin_frame(struct pc_gaussian_method *method,
                             const struct pc_gaussian_frame *frame)
{
    const struct pc_gaussian_params *params = &method->params;
    if (!method->views) {
        method->view_count = frame->cameras->count;
        method->views = PC_NEW(struct pc_gaussian_view, method->view_count);
        method->colours = PC_NEW(pc_vec3, frame->mesh->vertex_count);
        for (int v = 0; v < frame->mesh->vertex_count; v++)
            method->colours[v] = pc_hexcone_from_rgb(pc_colour_vector(frame->colours[v]));
        pc_smoothness_build(&method->smoothness, frame->mesh, params->smoothing_edges);
    }
    method->frame = frame;

#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < method->view_count; c++)
        pc_gaussian_view_pair(&method->views[c], frame, c, method->colours, params, MILLIMETRE);
    for (int c = 0; c < method->view_count; c++)
        method->max_rows = pc_max(method->max_rows, method->views[c].row_count);
}

static double add_similarity(struct pc_gaussian_method *method, const float *k, float *gradient)
{
    double overlaps[PC_MAX_CAMERAS], similarity = 0;
    int threads = pc_min(pc_thread_count(), method->view_count);
    struct pc_gradient_row *derivatives =
        PC_RESERVE(method->derivatives, threads * method->max_rows);
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (int c = 0; c < method->view_count; c++)
        overlaps[c] = pc_gaussian_view_evaluate(&method->views[c], k,
                                                &derivatives[pc_thread_index() * method->max_rows]);

    for (int c = 0; c < method->view_count; c++) {
        const struct pc_gaussian_view *view = &method->views[c];
        int image_count = pc_max(view->tree.count, 1);
        float share = 1 / ((float)method->view_count * (float)image_count);
        similarity += share * overlaps[c];
        for (int s = 0; s < view->block_count * PC_MAX_LANES; s++)
            gradient[view->vertices[s]] += share * view->gradient[s];
    }
    return similarity;
}

/* Returns `weight` times E_temp, and adds as much of its gradient. */
static double add_temporal_term(const struct pc_gaussian_method *method, float weight,
                                const float *k, float *gradient)
{
    const struct pc_gaussian_frame *frame = method->frame;
    float per_metre = 1 / MILLIMETRE;
    double sum = 0;
    for (int v = 0; frame->history_count == PC_REFINE_HISTORY && v < frame->mesh->vertex_count;
         v++) {
        float acceleration =
            k[v] / 2 + (frame->history[1][v] / 2 - frame->history[0][v]) * per_metre;
        gradient[v] += weight * acceleration;
        sum += acceleration * acceleration;
    }
    return weight * sum;
}

double pc_gaussian_energy(void *context, const float *k, float *gradient)
{
    struct pc_gaussian_method *method = context;
    int vertex_count = method->frame->mesh->vertex_count;
    const bool *movable = method->frame->movable;
    PC_ZERO(gradient, vertex_count);
    double energy = add_similarity(method, k, gradient);
    energy += pc_smoothness_add(&method->smoothness, -method->params.smoothness, k, gradient);
    energy += add_temporal_term(method, -method->params.steadiness, k, gradient);
    for (int v = 0; v < vertex_count; v++)
        gradient[v] = movable[v] ? gradient[v] : 0;
    return energy;
}

void pc_gaussian_refine(struct pc_gaussian_method *method, const struct pc_gaussian_frame *frame,
                        float *displacements)
{
    int vertex_count = frame->mesh->vertex_count;
    pc_gaussian_begin_frame(method, frame);
    struct pc_ascent_params ascent = method->params.ascent;
    ascent.bound = method->params.reach * frame->sigma / MILLIMETRE;
    PC_ZERO(displacements, vertex_count);
    pc_ascend(&method->ascent, &ascent, pc_gaussian_energy, method, displacements, vertex_count);
    for (int v = 0; v < vertex_count; v++)
        displacements[v] *= MILLIMETRE;
}

void pc_gaussian_method_free(struct pc_gaussian_method *method)
{
    for (int c = 0; c < method->view_count; c++)
        pc_gaussian_view_free(&method->views[c]);
    PC_FREE(method->views, method->derivatives, method->colours);
    pc_smoothness_free(&method->smoothness);
    pc_ascent_free(&method->ascent);
    *method = (struct pc_gaussian_method){0};
}
