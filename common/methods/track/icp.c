/* Probabilistic non-rigid ICP, after Cagniart, Boyer and Ilic, "Probabilistic Deformable Surface
 * Tracking From Multiple Videos" (2010). The template is cut into patches k of area A_k, each with
 * a rigid pose (R_k, c_k). A surfel s lies at x_s, the blend of what its patches x_k() make of it.
 * With the outlier share o and the volume V of the scan's box, a point y of the scan has the
 * density
 *
 *     p(y) = o / V  +  (1 - o) sum_k A_k / sum(A)  N(y | nearest compatible surfel of k, sigma^2).
 *
 * EM fits that mixture. The E-step (e_step.c) weighs each pair by its posterior times the point's
 * area, and gives each surfel its points' summed weight W_s (m^2) and their mean y_s. The M-step
 * (m_step.c) is one Gauss-Newton step, by sparse block Cholesky, on this energy in m^4:
 *
 *     sum over surfels  W_s (t |e_s|^2 + (1 - t) (n_s . e_s)^2),        e_s = x_s - y_s
 *   + stiffness  sum over neighbours k, l and their points p  w_p |x_k(p) - x_l(p)|^2
 *   + PRIOR_WEIGHT  sum over patches  A_k (|c_k - c'_k|^2 + radius^2 |R_k - R'_k|^2 / 8).
 *
 * The first term is the paper's bound (15) if t = 1. The second is its rigidity (4), where w_p is a
 * point's area times its blend weights. The third ties a patch to its predicted pose (R', c').
 *
 * The default method departs from the paper in these ways:
 * - t is POINT_WEIGHT, or COLOURED_POINT_WEIGHT, so the surfaces can slide. n_s lies halfway
 *   between the two normals, which makes the point-to-plane distance exact on a circular arc.
 * - Distances in the E-step include colour, and each surfel is also matched to its own nearest
 *   point, with at most REVERSE_WEIGHT times its area.
 * - The energy has two more terms: colour constancy (colour_term.c), and the distance of patches
 *   from people's bones (bones.c). The bones also share in the prediction.
 * - A frame in which a limb has left its bone, or has collapsed (collapse.c), is solved again
 *   from a start that has the limb in its place, and the better solution is kept.
 * - Rigidity is reweighted (IRLS) to grow as the root of the angle between two patches.
 * - The prediction has a damped velocity, and sigma and the stiffness are annealed from FIRST_ to
 *   LAST_, on coarse surfels and then on fine ones. While the subject is about still, annealing
 *   would only leave the solution and come back to it, so only its last round is repeated. */
#include "methods/track/icp.h"

#include "base/memory.h"
#include "deform/untangle.h"
#include "math/interval.h"
#include "mesh/orient.h"
#include "mesh/topology.h"
#include "mesh/weld.h"
#include "methods/track/collapse.h"
#include "methods/track/collapse_log.h"
#include "methods/track/m_step.h"
#include "methods/track/recover.h"

enum { COARSE, FINE, LEVELS };

/* The patch radius is the square root of the largest piece's area over this: 10 cm for an adult,
 * which gives a limb a few patches round and a few along. All lengths below are in patch radii. */
static const float RADII_PER_SUBJECT = 14;
static const float SPACINGS[LEVELS] = {0.7F, 0.45F}; /* of the surfels */
static const float MOST_PATCHES = 20000;
static const float MOST_SIZE_RATIO = 20; /* inches for metres is 39; a ball in a room is less */

/* The first sigma reaches a limb's width away; the last is about the surfels' own scatter. */
static const float FIRST_SIGMA = 0.65F, LAST_SIGMA = 0.2F;

/* Stiff first, so that a limb moves as one; soft last, so that it takes the target's shape. */
static const float FIRST_STIFFNESS = 1.5F, LAST_STIFFNESS = 0.25F;

/* Shape alone says little about where along the surface a match lies. Colour says more, and
 * its own term says the rest. */
static const float POINT_WEIGHT = 0.03F, COLOURED_POINT_WEIGHT = 0.1F;
static const float COLOUR_LENGTH = 1.5F; /* the distance that counts like all of one channel */

/* In the colour term, the distance that counts like an error of a surfel's own brightness. */
static const float CONSTANCY_LENGTH = 3;

/* That term makes a still subject tremble. So in the fine rounds, the third term weighs this much
 * more for a patch that is within the noise of its prediction. */
static const float STEADINESS = 2;

/* Weaker than the matches, but they resist only along the normal. */
static const float BONE_WEIGHT = 0.5F;

/* To put a limb in its place: a weight that overrules rigidity, one that keeps the rest about where
 * it is, and the steps for a wide turn. */
static const float PLACING_WEIGHT = 10, PLACING_PRIOR_WEIGHT = 0.03F;
enum { PLACING_ROUNDS = 6 };

/* Seconds until a collapse that could not be undone is tried again. */
static const float RETRY_TIME = 0.15F;

/* What a second solution must gain, as a share of the lost part's area. */
static const float LEAST_GAIN = 0.3F;

/* In squared radii: what one from the bones must gain at first, and may lose if they insist. */
static const float BONES_MARGIN = 3;

static const float REVERSE_WEIGHT = 0.7F; /* higher, it drags limbs onto their neighbours */
static const float PRIOR_WEIGHT = 0.001F; /* just enough to fix what nothing else does */
static const float CONVERGED_STEP = 0.12F;
static const float MOST_ROUND_FACTOR = 4; /* what has not converged by then is oscillating */
enum { APPROACH_ROUNDS = 10, ANNEALING_ROUNDS = 5, COARSE_ROUNDS = 2 };

/* A subject is about still if its patches move less than this on average, and none
 * by a sigma; if so many rounds end in such a step; and if since it was last annealed, no patch has
 * gained or lost so much of the scan, nor the outliers. Those two are in squared radii. */
static const float STILL_MOVE = 0.02F, SETTLED_STEP = 0.06F, PATCH_CHANGE = 1, OUTLIER_CHANGE = 3;
enum { SETTLING_ROUNDS = 3 };

/* The paper leaves these open. */
static const float PAPER_STIFFNESS = 2, PAPER_LEAST_SIGMA = 0.3F, PAPER_CONVERGED_STEP = 0.01F;
enum { PAPER_ROUNDS = 20 };

struct pc_icp_tracker {
    struct pc_tracker base;
    struct pc_icp_params params;
    struct pc_mesh template;
    struct pc_patches patches;
    struct pc_patch_blend vertex_blend;
    struct pc_surfel_model models[LEVELS];
    struct pc_icp_target targets[LEVELS];
    struct pc_matcher *matcher;
    struct pc_patch_solver solver;
    struct pc_recovery recovery;
    struct pc_collapse collapse;
    struct pc_colour_term colour_terms[LEVELS];
    struct pc_bones bones;
    struct pc_warnings warnings;

    /* With the surfels' colours and the bones' patches, all that one frame passes to the next. */
    struct pc_patch_pose *poses, *previous_poses;
    bool knows_colours;
    struct pc_collapse_log collapse_log;
    float retry_wait;      /* seconds */
    float *annealed_areas; /* of the scan: what each patch then explained, and then the rest */

    struct pc_patch_pose *predicted, *first_solution;
    float *target_areas;
    bool *seen_pieces;
    bool coloured;
    pc_vec3 *target_normals;        /* for a scan that has none */
    pc_vec3 *positions;             /* of the template's vertices */
    struct pc_untangler *untangler; /* made when first wanted */
};

struct pc_icp_params pc_icp_defaults(enum pc_method method)
{
    bool paper = method == PC_METHOD_PAPER;
    return (struct pc_icp_params){
        .method = (int)method,
        .stiffness = 1,
        .normal_angle = paper ? 30 : 38,
        .outlier_share = 0.1F,
        .predictions = true,
        .momentum = paper ? 0 : 0.8F,
        .colour = paper ? 0 : 1,
    };
}

static bool build_models(struct pc_icp_tracker *tracker, struct pc_mesh *welded, const float *areas,
                         struct pc_error *err)
{
    float size = sqrtf(pc_mesh_largest_component(welded, areas));
    if (!(size > 0 && isfinite(size)))
        return pc_fail(err, "a template needs triangles, and this has no surface");
    float radius =
        tracker->params.patch_radius > 0 ? tracker->params.patch_radius : size / RADII_PER_SUBJECT;
    if (pc_mesh_area(welded) > MOST_PATCHES * radius * radius)
        return pc_fail(err, "patches of %g m are too small for a template of %g square metres",
                       (double)radius, (double)pc_mesh_area(welded));
    pc_mesh_update_normals(welded);
    pc_make_patches(&tracker->patches, welded, areas, radius);
    for (int level = 0; level < LEVELS; level++)
        pc_make_surfel_model(&tracker->models[level], &tracker->patches, welded, areas,
                             SPACINGS[level] * pc_minf(radius, size / RADII_PER_SUBJECT));
    return pc_patch_solver_init(&tracker->solver, &tracker->patches,
                                tracker->params.method == PC_METHOD_PAPER, err);
}

static void list_state(struct pc_icp_tracker *tracker)
{
    struct pc_checkpoint *saved = &tracker->base.checkpoint;
    *saved = (struct pc_checkpoint){.name = "perfcap-track", .version = 2};
    PC_CHECKPOINT_ADD(saved, tracker->poses, tracker->patches.count);
    PC_CHECKPOINT_ADD(saved, tracker->previous_poses, tracker->patches.count);
    PC_CHECKPOINT_ADD(saved, &tracker->knows_colours, 1);
    for (int level = 0; level < LEVELS; level++)
        PC_CHECKPOINT_ADD(saved, tracker->models[level].rest, tracker->models[level].count);
    if (tracker->params.method == PC_METHOD_PAPER)
        return;
    pc_checkpoint_extend(saved);
    for (int level = 0; level < LEVELS; level++)
        PC_CHECKPOINT_ADD(saved, tracker->colour_terms[level].appearances,
                          tracker->models[level].count);
    PC_CHECKPOINT_ADD(saved, &tracker->bones.people, 1);
    PC_CHECKPOINT_ADD(saved, tracker->bones.bindings, tracker->patches.count);
    PC_CHECKPOINT_ADD(saved, &tracker->collapse_log, 1);
    PC_CHECKPOINT_ADD(saved, &tracker->retry_wait, 1);
    PC_CHECKPOINT_ADD(saved, tracker->annealed_areas, tracker->patches.count + 1);
}

static void predict(struct pc_icp_tracker *tracker, float interval)
{
    const struct pc_icp_params *params = &tracker->params;
    float momentum =
        params->method == PC_METHOD_PAPER ? params->momentum : pc_decay(params->momentum, interval);
    for (int k = 0; k < tracker->patches.count; k++) {
        struct pc_patch_pose now = tracker->poses[k], before = tracker->previous_poses[k];
        pc_vec3 rotation = pc_rodrigues(pc_multiply(now.rotation, pc_transpose(before.rotation)));
        tracker->previous_poses[k] = now;
        tracker->poses[k] = (struct pc_patch_pose){
            pc_multiply(pc_rotation(pc_scale(rotation, momentum)), now.rotation),
            pc_lerp(now.centre, before.centre, -momentum),
        };
    }
    pc_bones_check_sides(&tracker->bones, &tracker->patches, tracker->poses, interval);
    pc_bones_predict(&tracker->bones, &tracker->patches, tracker->previous_poses, tracker->poses);
    PC_COPY(tracker->predicted, tracker->poses, tracker->patches.count);
}

static struct pc_surfel_model *pose_model(struct pc_icp_tracker *tracker, int level)
{
    for (int k = 0; k < tracker->patches.count; k++)
        pc_surfel_model_pose(&tracker->models[level], &tracker->patches, tracker->poses, k);
    return &tracker->models[level];
}

/* One round of EM. Returns how far the patches moved, in radii, and re-estimates *sigma. */
static float iterate(struct pc_icp_tracker *tracker, int level, float *sigma, float stiffness,
                     bool is_steady)
{
    const struct pc_icp_params *params = &tracker->params;
    bool paper = params->method == PC_METHOD_PAPER;
    float radius = tracker->patches.radius;
    struct pc_e_step_params e_step = {
        .sigma = *sigma * radius,
        .outlier_share = params->outlier_share,
        .metric = {cosf(pc_radians(params->normal_angle)),
                   tracker->coloured ? pc_square(params->colour * COLOUR_LENGTH * radius) : 0},
        .predictions = params->predictions,
        .weigh_by_prediction = !paper,
        .reverse_weight = paper ? 0 : REVERSE_WEIGHT,
    };
    struct pc_m_step_params m_step = {
        .stiffness = params->stiffness * stiffness,
        .point_weight = paper               ? 1
                        : tracker->coloured ? COLOURED_POINT_WEIGHT
                                            : POINT_WEIGHT,
        .prior_weight = PRIOR_WEIGHT,
        .steadiness = tracker->coloured && is_steady ? STEADINESS : 0,
        .jointed = !paper,
        .colours = tracker->coloured && !paper ? &tracker->colour_terms[level] : NULL,
        .colour_length = params->colour * CONSTANCY_LENGTH * radius,
        .bones = &tracker->bones,
        .bone_weight = BONE_WEIGHT,
    };
    struct pc_patch_pose *poses = tracker->poses;
    struct pc_surfel_model *model = &tracker->models[level];
    *sigma = sqrtf(pc_e_step(tracker->matcher, &tracker->patches, poses, model,
                             &tracker->targets[level], e_step)) /
             radius;
    pc_bones_weigh(&tracker->bones, &tracker->patches, tracker->matcher);
    if (m_step.colours)
        pc_colour_term_sample(&tracker->colour_terms[level], &tracker->patches, model,
                              &tracker->targets[level]);
    pc_m_step_assemble(&tracker->solver, &tracker->patches, model, poses, tracker->predicted,
                       m_step);
    return pc_patch_solver_step(&tracker->solver, &tracker->patches, poses) / radius;
}

/* In the paper's bound the matches weigh 1 / sigma^2 against the rigidity, so the surface is stiff
 * while it is far off and softens as it arrives. */
static void iterate_as_published(struct pc_icp_tracker *tracker)
{
    float sigma = FIRST_SIGMA, moved = INFINITY;
    for (int round = 0; round < PAPER_ROUNDS && moved > PAPER_CONVERGED_STEP; round++) {
        sigma = pc_maxf(sigma, PAPER_LEAST_SIGMA);
        moved = iterate(tracker, FINE, &sigma, PAPER_STIFFNESS * sigma * sigma, false);
    }
}

/* Stiff and coarse, with a wide sigma, until a step is small, or at their rate the next would be. A
 * step covers a limited distance, so a longer interval is allowed more of them. */
static void approach(struct pc_icp_tracker *tracker, float interval)
{
    int rounds =
        (int)(APPROACH_ROUNDS * pc_clampf(pc_reference_frames(interval), 1, MOST_ROUND_FACTOR));
    float moved = 0;
    for (int round = 0; round < rounds; round++) {
        float sigma = FIRST_SIGMA, before = moved;
        moved = iterate(tracker, COARSE, &sigma, FIRST_STIFFNESS, false);
        if (moved <= CONVERGED_STEP || moved * moved < CONVERGED_STEP * before)
            break;
    }
}

static int finest_level(const struct pc_icp_tracker *tracker)
{
    return tracker->params.is_rough ? COARSE : FINE;
}

/* A piece that nothing matches stays where it was last seen: its momentum would carry it off. */
static void hold_unseen_pieces(struct pc_icp_tracker *tracker)
{
    const struct pc_patches *patches = &tracker->patches;
    const struct pc_surfel_model *model = &tracker->models[finest_level(tracker)];
    bool *seen = PC_RESERVE(tracker->seen_pieces, patches->piece_count);
    PC_ZERO(seen, patches->piece_count);
    for (int s = 0; s < model->count; s++)
        seen[patches->items[model->rest[s].label].piece] |=
            model->matches[s].weight > model->rest[s].area / 2;
    for (int k = 0; k < patches->count; k++)
        if (!seen[patches->items[k].piece])
            tracker->poses[k] = tracker->previous_poses[k];
}

static void anneal(struct pc_icp_tracker *tracker)
{
    float sigma = FIRST_SIGMA;
    int rounds = tracker->params.is_rough ? COARSE_ROUNDS : ANNEALING_ROUNDS;
    for (int round = 1; round <= rounds; round++) {
        float along = (float)round / (float)rounds;
        int level = round <= COARSE_ROUNDS ? COARSE : FINE;
        sigma = pc_maxf(round > 1 ? sigma : 0, FIRST_SIGMA * powf(LAST_SIGMA / FIRST_SIGMA, along));
        iterate(tracker, level, &sigma,
                FIRST_STIFFNESS * powf(LAST_STIFFNESS / FIRST_STIFFNESS, along), level == FINE);
        if (round == COARSE_ROUNDS &&
            pc_recover_pieces(&tracker->recovery, &tracker->patches, &tracker->models[COARSE],
                              &tracker->targets[COARSE], tracker->poses))
            PC_COPY(tracker->predicted, tracker->poses, tracker->patches.count);
    }
}

static float outlier_area(const struct pc_icp_target *target)
{
    float area = 0;
    for (int i = 0; i < target->surfels.count; i++)
        area += target->surfels.items[i].area * (1 - target->inlier_posterior[i]);
    return area;
}

static void solve(struct pc_icp_tracker *tracker, float interval)
{
    approach(tracker, interval);
    anneal(tracker);
    hold_unseen_pieces(tracker);
    for (int k = 0; k < tracker->patches.count; k++)
        tracker->annealed_areas[k] = pc_explained_area(tracker->matcher, k);
    tracker->annealed_areas[tracker->patches.count] =
        outlier_area(&tracker->targets[finest_level(tracker)]);
}

static bool is_still(const struct pc_icp_tracker *tracker)
{
    float sum = 0, most = 0, radius = tracker->patches.radius;
    for (int k = 0; k < tracker->patches.count; k++) {
        float move = pc_distance(tracker->poses[k].centre, tracker->previous_poses[k].centre);
        sum += move;
        most = pc_maxf(most, move);
    }
    return sum < STILL_MOVE * radius * (float)tracker->patches.count && most < LAST_SIGMA * radius;
}

/* After an E-step. A part that leaps beyond the last sigma's reach pulls on nothing, but shows
 * here. */
static bool has_scan_changed(const struct pc_icp_tracker *tracker)
{
    const float *before = tracker->annealed_areas;
    float unit = pc_square(tracker->patches.radius);
    for (int k = 0; k < tracker->patches.count; k++)
        if (fabsf(pc_explained_area(tracker->matcher, k) - before[k]) > PATCH_CHANGE * unit)
            return true;
    return fabsf(outlier_area(&tracker->targets[finest_level(tracker)]) -
                 before[tracker->patches.count]) > OUTLIER_CHANGE * unit;
}

/* False, with the poses as they were predicted, unless the subject is about still. The first round
 * is not steadied, or it would hide a motion that only colour shows. */
static bool settle(struct pc_icp_tracker *tracker)
{
    int level = finest_level(tracker);
    for (int round = 0; round < SETTLING_ROUNDS && is_still(tracker); round++) {
        float sigma = LAST_SIGMA;
        float moved = iterate(tracker, level, &sigma, LAST_STIFFNESS, round > 0 && level == FINE);
        if (has_scan_changed(tracker))
            break;
        if (moved < SETTLED_STEP && (round > 0 || !tracker->coloured)) {
            hold_unseen_pieces(tracker);
            return true;
        }
    }
    PC_COPY(tracker->poses, tracker->predicted, tracker->patches.count);
    return false;
}

/* Takes the limbs to their bones, or else the collapsed limb to the part that lacks it, and lets
 * the rest follow. The scan has no say, so nothing on the way holds them back. */
static void place_limbs(struct pc_icp_tracker *tracker, bool by_bones)
{
    const struct pc_patches *patches = &tracker->patches;
    struct pc_surfel_model *model = &tracker->models[COARSE];
    const struct pc_m_step_params params = {.stiffness = FIRST_STIFFNESS,
                                            .prior_weight = PLACING_PRIOR_WEIGHT,
                                            .jointed = true,
                                            .bones = &tracker->bones,
                                            .bone_weight = by_bones ? PLACING_WEIGHT : 0};
    PC_ZERO(model->matches, model->count);
    pc_bones_weigh(&tracker->bones, patches, NULL);
    if (!by_bones)
        pc_lay_out_limb(&tracker->collapse, patches, tracker->poses);
    PC_COPY(tracker->predicted, tracker->poses, patches->count);
    for (int round = 0; round < PLACING_ROUNDS; round++) {
        pc_m_step_assemble(&tracker->solver, patches, model, tracker->poses, tracker->predicted,
                           params);
        for (int i = 0; !by_bones && i < tracker->collapse.limb_count; i++) {
            int k = tracker->collapse.limb[i].patch;
            pc_patch_solver_add_anchor(&tracker->solver, patches, tracker->poses, k,
                                       &tracker->predicted[k], PLACING_WEIGHT);
        }
        pc_patch_solver_step(&tracker->solver, patches, tracker->poses);
    }
    PC_COPY(tracker->predicted, tracker->poses, patches->count);
}

/* After a solution. `limb` gets the name of one that has left its bone, and is else empty. */
static bool has_collapsed(struct pc_icp_tracker *tracker, char *limb, size_t size)
{
    int level = finest_level(tracker);
    *limb = 0;
    return pc_bones_find_stray(&tracker->bones, &tracker->patches, tracker->poses, limb, size) ||
           pc_find_collapse(&tracker->collapse, &tracker->patches, tracker->poses,
                            &tracker->models[level], &tracker->targets[level], tracker->matcher);
}

/* True if the second solution is the better. The leap to it is no motion to carry on. */
static bool solve_again(struct pc_icp_tracker *tracker, bool by_bones, float interval)
{
    const struct pc_patches *patches = &tracker->patches;
    float margin = tracker->collapse_log.seconds < RETRY_TIME ? BONES_MARGIN : -BONES_MARGIN;
    float wanted =
        pc_matched_area(patches, tracker->poses, tracker->matcher) +
        (by_bones ? margin * pc_square(patches->radius) : LEAST_GAIN * tracker->collapse.part.area);
    PC_COPY(tracker->first_solution, tracker->poses, patches->count);
    place_limbs(tracker, by_bones);
    solve(tracker, interval);
    bool is_better = pc_matched_area(patches, tracker->poses, tracker->matcher) > wanted;
    for (int k = 0; k < patches->count; k++)
        if (!is_better)
            tracker->poses[k] = tracker->first_solution[k];
        else if (pc_distance(tracker->poses[k].centre, tracker->first_solution[k].centre) >
                 LAST_SIGMA * patches->radius)
            tracker->previous_poses[k] = tracker->poses[k];
    return is_better;
}

static void undo_collapse(struct pc_icp_tracker *tracker, const struct pc_frame *frame)
{
    char limb[sizeof tracker->collapse_log.limb];
    bool is_collapsed = has_collapsed(tracker, limb, sizeof limb);
    tracker->retry_wait = pc_maxf(tracker->retry_wait - frame->interval, 0);
    if (is_collapsed && tracker->retry_wait == 0) {
        if (solve_again(tracker, *limb, frame->interval))
            is_collapsed = has_collapsed(tracker, limb, sizeof limb);
        tracker->retry_wait = is_collapsed ? RETRY_TIME : 0;
    }
    pc_collapse_log_add(&tracker->collapse_log, frame->number, frame->interval,
                        is_collapsed ? limb : NULL, &tracker->warnings);
}

static bool set_target(struct pc_icp_tracker *tracker, struct pc_mesh scan, struct pc_error *err)
{
    struct pc_mesh *target = &scan;
    if (target->triangle_count == 0 && !target->has_normals && target->vertex_count > 0)
        return pc_fail(err, "points need normals (nx, ny, nz), or else triangles");
    float *areas = NULL;
    if (target->triangle_count > 0) {
        areas = PC_RESERVE(tracker->target_areas, target->vertex_count);
        pc_mesh_vertex_areas(target, areas);
    }
    if (!target->has_normals) {
        target->normals = PC_RESERVE(tracker->target_normals, target->vertex_count);
        pc_mesh_update_normals(target);
        bool inside_out = pc_mesh_is_closed(target) && pc_mesh_volume(target) < 0;
        for (int v = 0; inside_out && v < target->vertex_count; v++)
            target->normals[v] = pc_scale(target->normals[v], -1);
    }
    bool teaches_colours = target->has_colours && !tracker->knows_colours;
    for (int level = 0; level <= (teaches_colours ? FINE : finest_level(tracker)); level++) {
        pc_icp_target_set(&tracker->targets[level], target, areas, tracker->models[level].spacing);
        tracker->colour_terms[level].is_current = false;
    }
    tracker->coloured = target->has_colours && tracker->knows_colours && tracker->params.colour > 0;
    return true;
}

/* Colours come from the first target that has them, as a template's own are from another camera.
 * The colour term goes on learning. */
static void learn_colours(struct pc_icp_tracker *tracker, float interval)
{
    bool has_term = tracker->params.method != PC_METHOD_PAPER && tracker->params.colour > 0;
    for (int level = 0; level <= (tracker->knows_colours ? finest_level(tracker) : FINE); level++) {
        struct pc_surfel_model *model = pose_model(tracker, level);
        if (!tracker->knows_colours)
            pc_adopt_colours(model, &tracker->targets[level]);
        if (!has_term)
            continue;
        pc_colour_term_sample(&tracker->colour_terms[level], &tracker->patches, model,
                              &tracker->targets[level]);
        pc_colour_term_learn(&tracker->colour_terms[level], model, interval);
    }
    tracker->knows_colours = true;
}

/* A template in another place or unit than the first scan would stand still, and seem tracked. */
static bool check_template(const struct pc_icp_tracker *tracker, const struct pc_mesh *target,
                           struct pc_error *err)
{
    pc_box own = pc_box_of(tracker->template.positions, tracker->template.vertex_count);
    pc_box other = pc_box_of(target->positions, target->vertex_count);
    float size = pc_distance(own.low, own.high), other_size = pc_distance(other.low, other.high);
    float apart = pc_distance(pc_box_middle(own), pc_box_middle(other));
    if (apart < (size + other_size) / 2 &&
        pc_maxf(size / other_size, other_size / size) < MOST_SIZE_RATIO)
        return true;
    return pc_fail(err,
                   "the template is %.3g m across and %.3g m from the subject, which is %.3g m "
                   "across: check its unit and place",
                   (double)size, (double)apart, (double)other_size);
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    struct pc_icp_tracker *tracker = (struct pc_icp_tracker *)base;
    const struct pc_mesh *scan = frame->scan;
    bool is_first = base->continuity == PC_FIRST_FRAME;
    estimate->positions = tracker->positions;
    if (base->continuity == PC_RESTARTED)
        return true;
    if (is_first && scan->vertex_count == 0)
        pc_fail(err, "the first surface is empty");
    else if (is_first && !check_template(tracker, scan, err))
        return pc_fail_at(err, "%s: frame %d", base->template_name, frame->number);
    if (pc_failed(err) || !set_target(tracker, *scan, err))
        return pc_fail_at(err, "%s: frame %d", frame->scan_name, frame->number);

    pc_bones_set(&tracker->bones, frame->joints, frame->joints_before,
                 &tracker->targets[COARSE].surfels);
    predict(tracker, frame->interval);
    if (tracker->params.method == PC_METHOD_PAPER) {
        iterate_as_published(tracker);
    } else {
        if (is_first || !settle(tracker))
            solve(tracker, frame->interval);
        undo_collapse(tracker, frame);
        if (pc_bones_await_patches(&tracker->bones))
            pc_bones_bind(&tracker->bones, &tracker->patches, pose_model(tracker, FINE),
                          tracker->poses);
    }
    if (is_first)
        PC_COPY(tracker->previous_poses, tracker->poses, tracker->patches.count);
    if (scan->has_colours && scan->vertex_count > 0)
        learn_colours(tracker, frame->interval);
    pc_patch_blend_positions(&tracker->vertex_blend, &tracker->patches, tracker->poses,
                             tracker->template.positions, tracker->positions);
    estimate->is_unfinished =
        tracker->params.method != PC_METHOD_PAPER && !tracker->params.is_rough;
    return true;
}

static void untangle(struct pc_tracker *base, pc_vec3 *positions)
{
    struct pc_icp_tracker *tracker = (struct pc_icp_tracker *)base;
    if (!tracker->untangler)
        tracker->untangler = pc_untangler_of_template(&tracker->template);
    pc_untangle(tracker->untangler, NULL, positions);
}

/* The frame of a restart is not tracked, but taken as it is given. */
static void restart(struct pc_tracker *base, const struct pc_estimate *start)
{
    struct pc_icp_tracker *tracker = (struct pc_icp_tracker *)base;
    PC_COPY(tracker->positions, start->positions, tracker->template.vertex_count);
    pc_patch_blend_fit(&tracker->vertex_blend, &tracker->patches, tracker->template.positions,
                       start->positions, tracker->poses);
    PC_COPY(tracker->previous_poses, tracker->poses, tracker->patches.count);
}

static struct pc_warnings take_warnings(struct pc_tracker *base)
{
    struct pc_icp_tracker *tracker = (struct pc_icp_tracker *)base;
    pc_collapse_log_tell(&tracker->collapse_log, &tracker->warnings);
    struct pc_warnings warnings = tracker->warnings;
    tracker->warnings = (struct pc_warnings){0};
    return warnings;
}

static void free_tracker(struct pc_tracker *base)
{
    struct pc_icp_tracker *tracker = (struct pc_icp_tracker *)base;
    for (int level = 0; level < LEVELS; level++) {
        pc_surfel_model_free(&tracker->models[level]);
        pc_icp_target_free(&tracker->targets[level]);
        pc_colour_term_free(&tracker->colour_terms[level]);
    }
    pc_mesh_free(&tracker->template);
    pc_patches_free(&tracker->patches);
    pc_patch_blend_free(&tracker->vertex_blend);
    pc_untangler_free(tracker->untangler);
    pc_matcher_free(tracker->matcher);
    pc_patch_solver_free(&tracker->solver);
    pc_recovery_free(&tracker->recovery);
    pc_collapse_free(&tracker->collapse);
    pc_warnings_free(&tracker->warnings);
    PC_FREE(tracker->bones.bindings, tracker->first_solution, tracker->annealed_areas);
    PC_FREE(tracker->poses, tracker->previous_poses, tracker->predicted, tracker->target_areas,
            tracker->seen_pieces, tracker->target_normals, tracker->positions, tracker);
}

struct pc_tracker *pc_icp_tracker_new(const struct pc_mesh *template, const char *name,
                                      struct pc_icp_params params, struct pc_error *err)
{
    struct pc_icp_tracker *tracker = PC_NEW(struct pc_icp_tracker, 1);
    tracker->base = (struct pc_tracker){.step = step,
                                        .restart = restart,
                                        .finish = untangle,
                                        .take_warnings = take_warnings,
                                        .free = free_tracker,
                                        .template = &tracker->template,
                                        .template_name = name,
                                        .allows_gaps = true};
    tracker->params = params;
    tracker->positions = PC_NEW(pc_vec3, template->vertex_count);
    pc_mesh_copy(&tracker->template, template);
    tracker->template.has_normals = false;
    pc_mesh_orient(&tracker->template);

    struct pc_mesh welded = {0};
    int *welded_vertex = PC_NEW(int, template->vertex_count);
    float *areas = PC_NEW(float, template->vertex_count);
    pc_mesh_weld(&tracker->template, &welded, welded_vertex);
    pc_mesh_vertex_areas(&welded, areas);
    bool built = build_models(tracker, &welded, areas, err);
    const struct pc_patches *patches = &tracker->patches;
    for (int v = 0; built && v < template->vertex_count; v++)
        pc_patch_blend_add(&tracker->vertex_blend, patches,
                           patches->patch_of_vertex[welded_vertex[v]], template->positions[v], 0);
    pc_mesh_free(&welded);
    PC_FREE(welded_vertex, areas);
    if (!built) {
        pc_fail_at(err, "%s", name);
        free_tracker(&tracker->base);
        return NULL;
    }

    int count = patches->count;
    tracker->matcher = pc_matcher_new(count);
    tracker->predicted = PC_NEW(struct pc_patch_pose, count);
    tracker->poses = PC_NEW(struct pc_patch_pose, count);
    tracker->previous_poses = PC_NEW(struct pc_patch_pose, count);
    for (int k = 0; k < count; k++)
        tracker->poses[k] = tracker->previous_poses[k] =
            (struct pc_patch_pose){PC_IDENTITY, patches->items[k].centre};
    tracker->first_solution = PC_NEW(struct pc_patch_pose, count);
    tracker->annealed_areas = PC_NEW(float, count + 1);
    tracker->bones.bindings = PC_NEW(struct pc_bone_binding, count);
    for (int level = 0; level < LEVELS; level++)
        pc_colour_term_init(&tracker->colour_terms[level], &tracker->models[level]);
    pc_collapse_init(&tracker->collapse, patches);
    list_state(tracker);
    return &tracker->base;
}
