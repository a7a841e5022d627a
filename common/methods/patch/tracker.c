/* Dense photometric tracking, after Klaudiny and Hilton, "Cooperative Patch-based 3D Surface
 * Tracking" (2011). The default method predicts the mesh (predict.c). As in the paper, it then
 * searches for vertices' patches by NCC (grids.c, search.c), and deforms the mesh to those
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
 * and 2, and then steps on bands 0 and 1 until one is short and leaves no doubt. Each has new IRLS
 * weights and some iterations of PCG.
 *
 * The result is then held against the first frame and the keyframes (verify.c). Regions that do not
 * match are sought anew (recovery.c), and while they are in doubt no texture is taken from them. */
#include "methods/patch/tracker.h"

#include "base/memory.h"
#include "mesh/weld.h"
#include "methods/patch/align.h"
#include "methods/patch/losses.h"
#include "methods/patch/predict.h"
#include "methods/patch/recovery.h"
#include "methods/patch/search.h"

/* The default method's patches match this band, with samples so many of its texels apart. */
enum { SEARCH_BAND = 1 };
static const float SEARCH_SPACING = 1.25F;

enum { SOLVER_ITERATIONS = 3, RESTART_ROUNDS = 3 };

/* A doubt gets FINE_STEPS. Beyond those, only long steps on a mesh that mostly matches go on. */
enum { FINE_STEPS = 3, MOST_FINE_STEPS = 8 };

/* Shares of the visible surface. A blink or a lip may leave a little unverified, which is no loss.
 * With less than LEAST_MATCHED the subject is lost, and with less than RELIABLE the rest is no sure
 * guide to where it is. */
static const float TOLERATED = 0.01F, LEAST_MATCHED = 0.15F, RELIABLE = 0.5F;

/* A region that matches only the last frame counts for this much of a verified one. */
static const float FOLLOWED_WORTH = 0.25F;

/* A doubt that a search has left, as of a wrinkle or a glint, would cost another in every frame. So
 * unless it changes by NEW_DOUBT and by a third, or exceeds SMALL_DOUBT, it is searched again only
 * once in RETRY_PERIOD frames. Likewise the search in all orientations, while the subject is lost.
 */
static const float NEW_DOUBT = 0.0075F, SMALL_DOUBT = 0.1F;
enum { RETRY_PERIOD = 8 };

/* Each search of regions starts from those that the last has verified. */
enum { MOST_ATTEMPTS = 3 };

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
    struct pc_verifier verifier;
    struct pc_aligner aligner;
    pc_vec3 *held;     /* the mesh as it was before this frame */
    bool *is_doubtful; /* each vertex, in this frame */
    int lost_count;    /* of the frames in a row, up to the last, in which the subject was lost */
    float known_doubt; /* the share that the last search left unverified */
    struct pc_loss_log losses;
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
    pc_verifier_init(&tracker->verifier, context);
    tracker->held = PC_NEW(pc_vec3, context->mesh.vertex_count);
    tracker->is_doubtful = PC_NEW(bool, context->mesh.vertex_count);
    pc_aligner_init(&tracker->aligner, context, &tracker->cache, &tracker->verifier,
                    params->anchors, params->stiffness);
    pc_predictor_list_state(&tracker->predictor, &tracker->base.checkpoint);
    pc_texture_cache_list_state(&tracker->cache, &tracker->base.checkpoint);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, tracker->aligner.support,
                      context->mesh.vertex_count);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, tracker->aligner.deformer.factored_stiffness,
                      context->mesh.vertex_count);
    pc_checkpoint_extend(&tracker->base.checkpoint);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, &tracker->lost_count, 1);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, &tracker->known_doubt, 1);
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
                                 (float)tracker->grids.multiplicity[v] *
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

/* Unless it is `thorough`, it stops at a short step that leaves no doubt. */
static void align(struct pc_patch_tracker *tracker, bool thorough)
{
    struct pc_aligner *aligner = &tracker->aligner;
    pc_texture_cache_find_similar(&tracker->cache);
    pc_patch_context_refresh_visibility(&tracker->context);
    pc_aligner_prepare(aligner);
    pc_align_step(aligner, 1, tracker->predictor.deltas);
    for (int step = 1; step <= MOST_FINE_STEPS; step++) {
        if (pc_patch_context_refresh_visibility(&tracker->context) || step > 1)
            pc_aligner_prepare(aligner);
        bool is_short = pc_align_step(aligner, 0, tracker->predictor.deltas);
        pc_verify(&tracker->verifier);
        float doubt = 1 - tracker->verifier.shares.verified;
        if (step < FINE_STEPS ? is_short && !thorough && doubt <= NEW_DOUBT
                              : is_short || doubt > SMALL_DOUBT)
            break;
        if (step > 1 && !is_short && doubt <= SMALL_DOUBT) /* the predicted shape was far off too */
            pc_predict_shape(&tracker->predictor, &aligner->deformer, aligner->support);
    }
}

/* A mesh that is given is a few pixels off. Textures taken from it as it is would keep it off. */
static void align_afresh(struct pc_patch_tracker *tracker)
{
    struct pc_aligner *aligner = &tracker->aligner;
    for (int round = 0; round < RESTART_ROUNDS; round++) {
        pc_predict_shape(&tracker->predictor, &aligner->deformer, aligner->support);
        pc_patch_context_update_visibility(&tracker->context);
        align(tracker, true);
    }
}

static float worth(struct pc_match_shares shares)
{
    return shares.verified + FOLLOWED_WORTH * shares.followed;
}

static void mark_doubtful(struct pc_patch_tracker *tracker)
{
    const struct pc_verifier *verifier = &tracker->verifier;
    for (int v = 0; v < tracker->context.mesh.vertex_count; v++)
        tracker->is_doubtful[v] |=
            pc_region_is_doubtful(verifier, verifier->regions.patch_of_vertex[v]);
}

static void mark_all(struct pc_patch_tracker *tracker, bool is_doubtful)
{
    pc_fill_bytes(tracker->is_doubtful, is_doubtful, (size_t)tracker->context.mesh.vertex_count);
}

/* Re-initialises the whole mesh or its doubtful regions, and keeps that if it matches better. Marks
 * the vertices whose motion is then unknown. */
static bool try_recovery(struct pc_patch_tracker *tracker, bool whole, bool thorough)
{
    struct pc_patch_context *context = &tracker->context;
    const struct pc_patch_recovery recovery = {context,
                                               &tracker->cache,
                                               &tracker->verifier,
                                               &tracker->aligner.deformer,
                                               tracker->aligner.areas,
                                               tracker->predictor.rest.positions};
    int count = context->mesh.vertex_count;
    float before = worth(tracker->verifier.shares);
    pc_vec3 *positions = PC_NEW(pc_vec3, count);
    PC_COPY(positions, context->mesh.positions, count);
    mark_doubtful(tracker);
    bool is_found = whole ? pc_recover_whole(&recovery, tracker->held, thorough)
                          : pc_recover_regions(&recovery, thorough);
    if (is_found)
        align_afresh(tracker);
    bool is_better = is_found && worth(tracker->verifier.shares) > before;
    if (!is_better) {
        PC_COPY(context->mesh.positions, positions, count);
        pc_patch_context_update_visibility(context);
    }
    if (is_found && !is_better) { /* for the verdicts, and the shape that is drawn towards */
        pc_predict_shape(&tracker->predictor, &tracker->aligner.deformer, tracker->aligner.support);
        align(tracker, false);
    }
    if (is_better && whole)
        mark_all(tracker, true);
    free(positions);
    return is_better;
}

static bool is_lost(const struct pc_patch_tracker *tracker)
{
    return worth(tracker->verifier.shares) < LEAST_MATCHED;
}

static float doubtful_share(const struct pc_patch_tracker *tracker)
{
    float share = 1 - tracker->verifier.shares.verified;
    return is_lost(tracker) ? 1 : share > TOLERATED ? pc_minf(share, 0.99F) : 0;
}

static void recover(struct pc_patch_tracker *tracker, const struct pc_frame *frame)
{
    const struct pc_match_shares *shares = &tracker->verifier.shares;
    float doubt = 1 - shares->verified;
    bool is_new = tracker->lost_count > 0 || fabsf(doubt - tracker->known_doubt) >
                                                 pc_maxf(NEW_DOUBT, tracker->known_doubt / 3);
    if (doubt <= NEW_DOUBT) {
        tracker->known_doubt = 0;
        return;
    }
    if (!is_new && doubt < SMALL_DOUBT && frame->number % RETRY_PERIOD != 0)
        return;
    pc_patch_context_widen(&tracker->context, frame, SEARCH_BAND);
    pc_patch_context_update_visibility(&tracker->context);
    if (shares->verified < RELIABLE)
        try_recovery(tracker, true,
                     is_lost(tracker) && (tracker->lost_count % RETRY_PERIOD == 0 ||
                                          frame->number == tracker->params.found_by));
    for (int attempt = 0; attempt < MOST_ATTEMPTS && shares->verified >= LEAST_MATCHED; attempt++)
        if (!try_recovery(tracker, false, is_new && attempt == 0) || doubtful_share(tracker) == 0)
            break;
    tracker->known_doubt = 1 - shares->verified;
}

/* What hides a region from a camera must not become its texture there. */
static void leave_out_unmatched(struct pc_patch_tracker *tracker)
{
    const struct pc_verifier *verifier = &tracker->verifier;
    struct pc_patch_context *context = &tracker->context;
    for (int v = 0; v < context->mesh.vertex_count; v++)
        for (int c = 0, r = verifier->regions.patch_of_vertex[v]; c < context->cameras.count; c++)
            if (verifier->verdicts[r] != PC_REGION_UNSEEN &&
                !verifier->matches[r * context->cameras.count + c])
                context->views[c].view_weight[v] = 0;
}

static void take_textures(struct pc_patch_tracker *tracker)
{
    pc_grids_update(&tracker->grids, tracker->params.search == PC_SEARCH_DESCENT);
    if (!is_paper(tracker)) {
        pc_rigid_aligner_update(&tracker->predictor.rigid);
        pc_texture_cache_update(&tracker->cache, tracker->is_doubtful);
    }
}

static void track_as_published(struct pc_patch_tracker *tracker, const struct pc_frame *frame)
{
    if (tracker->base.continuity == PC_NEXT_FRAME) {
        search_as_published(tracker, frame);
        deform_to_matches(tracker);
    }
    pc_patch_context_update_visibility(&tracker->context);
    take_textures(tracker);
}

/* While the subject is lost, the mesh stands still and keeps the textures that it had. */
static void track(struct pc_patch_tracker *tracker, const struct pc_frame *frame)
{
    struct pc_patch_context *context = &tracker->context;
    bool is_restart = tracker->base.continuity == PC_RESTARTED;
    PC_COPY(tracker->held, context->mesh.positions, context->mesh.vertex_count);
    if (is_restart) {
        align_afresh(tracker);
    } else {
        search_from_prediction(tracker, frame);
        deform_to_matches(tracker);
        align(tracker, false);
    }
    mark_all(tracker, is_restart || tracker->lost_count > 0);
    recover(tracker, frame);
    if (is_lost(tracker)) {
        PC_COPY(context->mesh.positions, tracker->held, context->mesh.vertex_count);
        mark_all(tracker, true);
    }
    pc_predictor_forget(&tracker->predictor, tracker->is_doubtful);
    if (tracker->params.warns)
        pc_loss_log_add(&tracker->losses, frame->number, doubtful_share(tracker));
    tracker->lost_count = is_lost(tracker) ? tracker->lost_count + 1 : 0;
    if (is_lost(tracker))
        return;
    pc_patch_context_refresh_visibility(context);
    mark_all(tracker, false);
    mark_doubtful(tracker);
    if (doubtful_share(tracker) > 0)
        leave_out_unmatched(tracker);
    take_textures(tracker);
}

static void restart(struct pc_tracker *base, const struct pc_estimate *start)
{
    struct pc_patch_tracker *tracker = (struct pc_patch_tracker *)base;
    for (int v = 0; v < base->template->vertex_count; v++)
        tracker->context.mesh.positions[tracker->welded_vertex[v]] = start->positions[v];
    tracker->lost_count = 0;
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    struct pc_patch_tracker *tracker = (struct pc_patch_tracker *)base;
    struct pc_patch_context *context = &tracker->context;
    bool is_first = base->continuity == PC_FIRST_FRAME;
    pc_patch_context_set_frame(context, frame, is_paper(tracker) ? -1 : SEARCH_BAND);
    if (!is_first) {
        pc_scan_view_rasterise(&context->scan, &context->cameras, frame->scan);
        (is_paper(tracker) ? track_as_published : track)(tracker, frame);
    } else if (pc_patch_context_update_visibility(context) > 0) {
        take_textures(tracker);
    } else {
        pc_fail_unseen(&context->mesh, err);
        return pc_fail_at(err, "%s: frame %d", base->template_name, frame->number);
    }
    if (tracker->lost_count > 0 && frame->number == tracker->params.found_by) {
        int direction = base->backwards ? -1 : 1;
        return pc_fail_lost(err, frame->number - direction * (tracker->lost_count - 1), direction,
                            "the subject is not found in the pictures");
    }
    for (int v = 0; v < base->template->vertex_count; v++)
        tracker->positions[v] = context->mesh.positions[tracker->welded_vertex[v]];
    estimate->positions = tracker->positions;
    return true;
}

static struct pc_warnings take_warnings(struct pc_tracker *base)
{
    return pc_loss_log_take(&((struct pc_patch_tracker *)base)->losses);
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
    pc_verifier_free(&tracker->verifier);
    pc_warnings_free(&tracker->losses.warnings);
    pc_texture_cache_free(&tracker->cache);
    pc_predictor_free(&tracker->predictor);
    pc_patch_search_free(&tracker->search);
    pc_deformer_free(&tracker->deformer);
    pc_grids_free(&tracker->grids);
    pc_patch_context_free(&tracker->context);
    PC_FREE(tracker->held, tracker->is_doubtful, tracker->positions, tracker->welded_vertex,
            tracker);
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
                                        .take_warnings = take_warnings,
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
    pc_patch_search_init(&tracker->search, &tracker->grids);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, context->mesh.positions, welded.vertex_count);
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, tracker->deformer.factored_stiffness,
                      welded.vertex_count);
    pc_grids_list_state(&tracker->grids, &tracker->base.checkpoint);
    if (!is_paper(tracker))
        init_default_method(tracker);
    return &tracker->base;
}
