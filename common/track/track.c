#include "track/track.h"

#include "base/memory.h"
#include "mesh/topology.h"
#include "mesh/weld.h"
#include "track/match.h"
#include "track/step.h"

enum { COARSE, FINE, LEVELS };

struct pc_tracker {
    struct pc_track_params params;
    struct pc_mesh template;
    struct pc_patches patches;
    struct pc_blend vertex_blend;
    struct pc_model models[LEVELS];
    struct pc_target targets[LEVELS];
    struct pc_matcher *matcher;
    struct pc_stepper stepper;
    struct pc_track_state state;
    struct pc_patch_pose *anchors;
    float *target_areas;
    bool coloured;
};

struct pc_track_params pc_track_defaults(enum pc_method method)
{
    bool paper = method == PC_METHOD_PAPER;
    return (struct pc_track_params){
        .method = (int)method,
        .stiffness = 1,
        .normal_angle = 45,
        .outlier_share = 0.1F,
        .predictions = true,
        .momentum = paper ? 0 : 0.7F,
        .colour = paper ? 0 : 1,
    };
}

static bool build_models(struct pc_tracker *tracker, struct pc_mesh *welded, const float *areas,
                         struct pc_error *err)
{
    float size = sqrtf(pc_mesh_largest_piece(welded, areas));
    if (!(size > 0 && isfinite(size)))
        return pc_fail(err, "a template needs triangles, and this has no surface");
    float radius = tracker->params.patch_radius > 0 ? tracker->params.patch_radius : size / 16;
    if (pc_mesh_area(welded) > 20000 * radius * radius)
        return pc_fail(err, "patches of %g m are too small for a template of %g square metres",
                       (double)radius, (double)pc_mesh_area(welded));
    pc_mesh_update_normals(welded);
    pc_make_patches(&tracker->patches, welded, areas, radius);
    for (int level = 0; level < LEVELS; level++)
        pc_make_model(&tracker->models[level], &tracker->patches, welded, areas,
                      pc_minf(radius, size / 10) * (level == COARSE ? 0.7F : 0.35F));
    return pc_stepper_init(&tracker->stepper, &tracker->patches,
                           tracker->params.method == PC_METHOD_PAPER, err);
}

struct pc_tracker *pc_tracker_new(const struct pc_mesh *template, struct pc_track_params params,
                                  struct pc_error *err)
{
    struct pc_tracker *tracker = PC_NEW(struct pc_tracker, 1);
    tracker->params = params;
    pc_mesh_copy(&tracker->template, template);
    tracker->template.has_normals = false;

    struct pc_mesh welded = {0};
    int *welded_vertex = PC_NEW(int, template->vertex_count);
    float *areas = PC_NEW(float, template->vertex_count);
    pc_mesh_weld(template, &welded, welded_vertex);
    pc_mesh_vertex_areas(&welded, areas);
    bool built = build_models(tracker, &welded, areas, err);
    const struct pc_patches *patches = &tracker->patches;
    for (int v = 0; built && v < template->vertex_count; v++)
        pc_blend_add(&tracker->vertex_blend, patches, patches->patch_of_vertex[welded_vertex[v]],
                     template->positions[v], 0);
    pc_mesh_free(&welded);
    PC_FREE(welded_vertex, areas);
    if (!built) {
        pc_tracker_free(tracker);
        return NULL;
    }

    int count = patches->count;
    tracker->matcher = pc_matcher_new(count);
    tracker->anchors = PC_NEW(struct pc_patch_pose, count);
    tracker->state = (struct pc_track_state){-1, count, PC_NEW(struct pc_patch_pose, count),
                                             PC_NEW(struct pc_patch_pose, count)};
    for (int k = 0; k < count; k++)
        tracker->state.poses[k] = tracker->state.earlier_poses[k] =
            (struct pc_patch_pose){PC_IDENTITY, patches->items[k].centre};
    return tracker;
}

void pc_tracker_free(struct pc_tracker *tracker)
{
    if (!tracker)
        return;
    for (int level = 0; level < LEVELS; level++) {
        pc_model_free(&tracker->models[level]);
        pc_target_free(&tracker->targets[level]);
    }
    pc_mesh_free(&tracker->template);
    pc_patches_free(&tracker->patches);
    pc_blend_free(&tracker->vertex_blend);
    pc_matcher_free(tracker->matcher);
    pc_stepper_free(&tracker->stepper);
    PC_FREE(tracker->state.poses, tracker->state.earlier_poses, tracker->anchors,
            tracker->target_areas, tracker);
}

struct pc_track_state *pc_tracker_state(struct pc_tracker *tracker)
{
    return &tracker->state;
}

static void predict(struct pc_tracker *tracker)
{
    float momentum = tracker->params.momentum;
    for (int k = 0; k < tracker->patches.count; k++) {
        struct pc_patch_pose now = tracker->state.poses[k],
                             before = tracker->state.earlier_poses[k];
        pc_vec3 turn = pc_rodrigues(pc_multiply(now.rotation, pc_transpose(before.rotation)));
        tracker->state.earlier_poses[k] = now;
        tracker->state.poses[k] = tracker->anchors[k] = (struct pc_patch_pose){
            pc_multiply(pc_rotation(pc_scale(turn, momentum)), now.rotation),
            pc_lerp(now.centre, before.centre, -momentum),
        };
    }
}

static struct pc_match_params match_params(const struct pc_tracker *tracker, float sigma)
{
    const struct pc_track_params *params = &tracker->params;
    return (struct pc_match_params){
        .sigma = sigma,
        .outlier_share = params->outlier_share,
        .search = {cosf(pc_radians(params->normal_angle)),
                   tracker->coloured ? pc_square(params->colour * 1 * tracker->patches.radius) : 0},
        .predictions = params->predictions,
    };
}

static float em_step(struct pc_tracker *tracker, int level, struct pc_match_params matching,
                     struct pc_step_params stepping, float *variance)
{
    struct pc_patch_pose *poses = tracker->state.poses;
    *variance = pc_match(tracker->matcher, &tracker->patches, poses, &tracker->models[level],
                         &tracker->targets[level], matching);
    pc_step_assemble(&tracker->stepper, &tracker->patches, &tracker->models[level], poses,
                     tracker->anchors, stepping);
    return pc_step_apply(&tracker->stepper, &tracker->patches, poses);
}

static void follow_as_published(struct pc_tracker *tracker)
{
    float radius = tracker->patches.radius, sigma = 0.6F * radius, variance;
    for (int step = 0; step < 30; step++) {
        struct pc_step_params stepping = {tracker->params.stiffness * 1 * pc_square(sigma / radius),
                                          1, 1e-4F};
        float moved = em_step(tracker, FINE, match_params(tracker, sigma), stepping, &variance);
        sigma = pc_maxf(sqrtf(variance), 0.1F * radius);
        if (moved < 0.005F * radius)
            break;
    }
}

static void follow(struct pc_tracker *tracker)
{
    float radius = tracker->patches.radius, variance;
    int steps = (int)10;
    for (int step = 0; step < steps; step++) {
        float along = (float)step / (float)(steps - 1);
        struct pc_match_params matching =
            match_params(tracker, radius * 0.6F * powf(0.2F / 0.6F, along));
        matching.reverse_weight = 1;
        struct pc_step_params stepping = {
            tracker->params.stiffness * 0.3F * powf(0.05F / 0.3F, along), 0.05F, 0.001F};
        em_step(tracker, step < 6 ? COARSE : FINE, matching, stepping, &variance);
    }
}

static bool take_target(struct pc_tracker *tracker, struct pc_mesh *target, struct pc_error *err)
{
    if (target->triangle_count == 0 && !target->has_normals && target->vertex_count > 0)
        return pc_fail(err, "points need normals (nx, ny, nz), or else triangles");
    float *areas = NULL;
    if (target->triangle_count > 0) {
        areas = PC_RESERVE(tracker->target_areas, target->vertex_count);
        pc_mesh_vertex_areas(target, areas);
    }
    if (!target->has_normals)
        pc_mesh_update_normals(target);
    for (int level = 0; level < LEVELS; level++)
        pc_target_set(&tracker->targets[level], target, areas, tracker->models[level].spacing);
    tracker->coloured = target->has_colours && tracker->template.has_colours;
    return true;
}

bool pc_track(struct pc_tracker *tracker, struct pc_mesh *target, struct pc_mesh *result,
              struct pc_error *err)
{
    struct pc_track_state *state = &tracker->state;
    if (!take_target(tracker, target, err))
        return false;
    predict(tracker);
    if (tracker->params.method == PC_METHOD_PAPER)
        follow_as_published(tracker);
    else
        follow(tracker);
    if (state->frame < 0)
        PC_COPY(state->earlier_poses, state->poses, state->patch_count);

    pc_mesh_copy(result, &tracker->template);
    result->frame = state->frame = target->frame;
    for (int v = 0; v < result->vertex_count; v++)
        result->positions[v] = pc_blend_position(&tracker->vertex_blend, v, &tracker->patches,
                                                 state->poses, result->positions[v]);
    return true;
}
