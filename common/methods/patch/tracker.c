/* Dense photometric tracking, after Klaudiny and Hilton, "Cooperative Patch-based 3D Surface
 * Tracking" (2011). The default method predicts the mesh (predict.c). As in the paper, it then
 * searches for each vertex's patch by NCC (grids.c, search.c), and deforms the mesh to those
 * matches. Last, sub-pixel alignment (align.c) minimises over the vertices x, in pixels at the
 * subject,
 *
 *     sum over cameras, two bands, three cached textures t and triangles  of  w integral (p - t)^2
 *   + SCAN_WEIGHT / noise^2  sum over vertices  A v (n . (x - y))^2
 *   + stiffness (STRETCHING u . L u  +  BENDING / mean(A) |L u|^2),      L u = L x - deltas.
 *
 * p is a normalised band of the picture, in units of its RMS, and the integral is over the
 * triangle's area in the template. t comes from the first frame, the last, or the most similar
 * keyframe, weighted 1, 0.05 and 0.5. w is that weight, times the band's, times the lesser of the
 * triangle's view weights then and in this frame, times about NCC^2 / (1.2 - NCC) around it.
 *
 * A is a vertex's area, y the scan's point on the ray from its most frontal camera, and n the
 * normal there. v is that view's weight times Tukey's, which ends at SCAN_REACH, and `noise` is the
 * median residual. L is the cotangent Laplacian, and `deltas` are the predicted Laplacian
 * coordinates, relaxed towards the template's. The solver takes one Gauss-Newton step on bands 1
 * and 2 and FINE_STEPS on bands 0 and 1, each with new IRLS weights and a few iterations of PCG. */
#include "methods/patch/tracker.h"

#include "base/memory.h"
#include "mesh/weld.h"
#include "methods/patch/align.h"
#include "methods/patch/predict.h"
#include "methods/patch/search.h"

/* The default method's patches match this band, with samples so many of its texels apart. */
enum { SEARCH_BAND = 1 };
static const float SEARCH_SPACING = 1.25F;

enum { SOLVER_ITERATIONS = 3, FINE_STEPS = 3, RESTART_ROUNDS = 3 };

struct pc_patch_tracker {
    struct pc_tracker base;
    struct pc_patch_params params; /* with the spacing set */
    pc_vec3 *positions;            /* of the template's vertices */
    int *welded_vertex;
    struct pc_patch_context context;
    struct pc_grids grids;
    struct pc_deformer deformer;
    struct pc_patch_search search;

    /* Only the default method has these. */
    struct pc_predictor predictor;
    struct pc_texture_cache cache;
    struct pc_aligner aligner;
};

static bool is_paper(const struct pc_patch_tracker *tracker)
{
    return tracker->params.method == PC_METHOD_PAPER;
}

static void init_default_method(struct pc_patch_tracker *tracker)
{
    struct pc_patch_context *context = &tracker->context;
    const struct pc_patch_params *params = &tracker->params;
    pc_predictor_init(&tracker->predictor, context);
    pc_texture_cache_init(&tracker->cache, context);
    pc_aligner_init(&tracker->aligner, context, &tracker->cache, params->anchors,
                    params->stiffness);
    pc_predictor_list_state(&tracker->predictor, &tracker->base.checkpoint);
    pc_texture_cache_list_state(&tracker->cache, &tracker->base.checkpoint);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, tracker->aligner.support,
                      context->mesh.vertex_count);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, tracker->aligner.deformer.factored_stiffness,
                      context->mesh.vertex_count);
}

/* The default method's patches only amend a prediction, which is kept where none matches. */
static struct pc_elasticity elasticity_of(const struct pc_patch_params *params)
{
    bool paper = params->method == PC_METHOD_PAPER;
    return (struct pc_elasticity){.stretching = paper ? 0 : 0.3F * params->smoothness,
                                  .bending = params->smoothness,
                                  .squaring = 1 - params->stretch_share,
                                  .anchor = paper ? 1e-9F : 1e-5F};
}

/* The paper's rule, which gave it 0.2 mm: rings are at most a pixel apart in every view. */
static float finest_pixel(const struct pc_patch_context *context)
{
    pc_vec3 middle = pc_mesh_middle(&context->mesh);
    float finest = INFINITY;
    for (const struct pc_camera *camera = context->cameras.items;
         camera < context->cameras.items + context->cameras.count; camera++)
        finest = pc_minf(finest, pc_distance(camera->centre, middle) / pc_camera_focal(camera));
    return finest;
}

/* The paper's equations 3 to 5: a Laplacian deformation towards the patches' matches. */
static void deform_to_matches(struct pc_patch_tracker *tracker)
{
    const struct pc_patch_search *search = &tracker->search;
    for (int v = 0; v < tracker->context.mesh.vertex_count; v++)
        pc_vertex_term_add_point(&tracker->deformer.terms[v], search->moves[v],
                                 pc_match_weight(&tracker->params, search->errors[v]));
    pc_deform(&tracker->deformer, NULL, SOLVER_ITERATIONS, tracker->context.mesh.positions);
}

static void search_as_published(struct pc_patch_tracker *tracker, const struct pc_frame *frame)
{
    pc_patch_context_update_visibility(&tracker->context);
    if (tracker->params.search == PC_SEARCH_DESCENT)
        pc_search_by_descent(&tracker->search);
    else
        pc_search_in_order(&tracker->search, frame->number);
    pc_deformer_update_weights(&tracker->deformer, &tracker->context.mesh);
}

static void search_from_prediction(struct pc_patch_tracker *tracker, const struct pc_frame *frame)
{
    struct pc_aligner *aligner = &tracker->aligner;
    tracker->grids.params.limit = pc_patch_limit(&tracker->params, frame->interval);
    pc_predict_frame(&tracker->predictor, &aligner->deformer, aligner->support, frame->interval);
    pc_patch_context_update_visibility(&tracker->context);
    pc_search_by_colour(&tracker->search, frame->number);
}

static void align(struct pc_patch_tracker *tracker)
{
    struct pc_aligner *aligner = &tracker->aligner;
    pc_texture_cache_find_similar(&tracker->cache);
    pc_align_step(aligner, 1, tracker->predictor.deltas);
    pc_patch_context_update_visibility(&tracker->context);
    for (int step = 0; step < FINE_STEPS; step++)
        pc_align_step(aligner, 0, tracker->predictor.deltas);
}

/* A mesh that is given is a few pixels off. Textures taken from it as it is would keep it off. */
static void align_restart(struct pc_patch_tracker *tracker)
{
    struct pc_aligner *aligner = &tracker->aligner;
    for (int round = 0; round < RESTART_ROUNDS; round++) {
        pc_predict_shape(&tracker->predictor, &aligner->deformer, aligner->support);
        pc_patch_context_update_visibility(&tracker->context);
        align(tracker);
    }
    PC_COPY(tracker->predictor.previous, tracker->context.mesh.positions,
            tracker->context.mesh.vertex_count);
}

static void restart(struct pc_tracker *base, const struct pc_estimate *start)
{
    struct pc_patch_tracker *tracker = (struct pc_patch_tracker *)base;
    for (int v = 0; v < base->template->vertex_count; v++)
        tracker->context.mesh.positions[tracker->welded_vertex[v]] = start->positions[v];
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    struct pc_patch_tracker *tracker = (struct pc_patch_tracker *)base;
    struct pc_patch_context *context = &tracker->context;
    bool is_first = base->continuity == PC_FIRST_FRAME;
    pc_patch_context_set_frame(context, frame, is_paper(tracker) ? -1 : SEARCH_BAND);
    if (!is_first)
        pc_scan_view_rasterise(&context->scan, &context->cameras, frame->scan);
    if (base->continuity == PC_NEXT_FRAME) {
        (is_paper(tracker) ? search_as_published : search_from_prediction)(tracker, frame);
        deform_to_matches(tracker);
    }
    if (!is_first && !is_paper(tracker))
        (base->continuity == PC_RESTARTED ? align_restart : align)(tracker);
    if (pc_patch_context_update_visibility(context) == 0 && is_first) {
        pc_fail_unseen(&context->mesh, err);
        return pc_fail_at(err, "%s: frame %d", base->template_name, frame->number);
    }
    pc_grids_update(&tracker->grids, tracker->params.search == PC_SEARCH_DESCENT);
    if (!is_paper(tracker)) {
        pc_rigid_aligner_update(&tracker->predictor.rigid);
        pc_texture_cache_update(&tracker->cache);
    }
    for (int v = 0; v < base->template->vertex_count; v++)
        tracker->positions[v] = context->mesh.positions[tracker->welded_vertex[v]];
    estimate->positions = tracker->positions;
    return true;
}

/* Factorises while the first pictures are being decoded. */
static void resume(struct pc_tracker *base)
{
    struct pc_patch_tracker *tracker = (struct pc_patch_tracker *)base;
    if (!is_paper(tracker)) {
        pc_deformer_resume(&tracker->deformer);
        pc_deformer_resume(&tracker->aligner.deformer);
    }
}

static void free_tracker(struct pc_tracker *base)
{
    struct pc_patch_tracker *tracker = (struct pc_patch_tracker *)base;
    pc_aligner_free(&tracker->aligner);
    pc_texture_cache_free(&tracker->cache);
    pc_predictor_free(&tracker->predictor);
    pc_patch_search_free(&tracker->search);
    pc_deformer_free(&tracker->deformer);
    pc_grids_free(&tracker->grids);
    pc_patch_context_free(&tracker->context);
    PC_FREE(tracker->positions, tracker->welded_vertex, tracker);
}

struct pc_tracker *pc_patch_tracker_new(const struct pc_mesh *template, const char *name,
                                        const struct pc_cameras *cameras,
                                        struct pc_patch_params params, struct pc_error *err)
{
    if (!(pc_mesh_area(template) > 0) || pc_mesh_dwarfs_cameras(template, cameras)) {
        pc_fail_unseen(template, err);
        pc_fail_at(err, "%s", name);
        return NULL;
    }
    struct pc_patch_tracker *tracker = PC_NEW(struct pc_patch_tracker, 1);
    struct pc_patch_context *context = &tracker->context;
    struct pc_mesh welded = {0};
    tracker->base = (struct pc_tracker){.step = step,
                                        .restart = restart,
                                        .resume = resume,
                                        .free = free_tracker,
                                        .template = template,
                                        .template_name = name,
                                        .checkpoint = {.name = "perfcap-patch", .version = 1}};
    tracker->positions = PC_NEW(pc_vec3, template->vertex_count);
    tracker->welded_vertex = PC_NEW(int, template->vertex_count);
    pc_mesh_weld(template, &welded, tracker->welded_vertex);
    pc_orient_to_cameras(&welded, cameras);
    pc_patch_context_init(context, cameras, welded);

    if (params.spacing == 0)
        params.spacing = params.method == PC_METHOD_PAPER
                             ? finest_pixel(context)
                             : SEARCH_SPACING * (float)(1 << SEARCH_BAND) * context->pixel;
    tracker->params = params;
    pc_grids_init(&tracker->grids, context, params);
    pc_deformer_init(&tracker->deformer, &context->mesh, elasticity_of(&params));
    pc_patch_search_init(&tracker->search, &tracker->grids,
                         &tracker->deformer.laplacian.neighbours);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, context->mesh.positions, welded.vertex_count);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, tracker->deformer.factored_stiffness,
                      welded.vertex_count);
    pc_grids_list_state(&tracker->grids, &tracker->base.checkpoint);
    if (!is_paper(tracker))
        init_default_method(tracker);
    return &tracker->base;
}
