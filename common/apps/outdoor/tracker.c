#include "apps/outdoor/tracker.h"

#include "methods/pose/default.h"
#include "methods/pose/tracker.h"
#include "methods/surface/feedback.h"

struct outdoor {
    struct pc_tracker base;
    struct pc_skeleton body; /* a copy, whose spheres follow the surface */
    struct pc_pose_tracker *pose;
    struct pc_surface_tracker *surface;
    struct pc_feedback feedback;
    struct pc_log_odds odds[PC_MAX_CAMERAS];
    struct pc_view views[PC_MAX_CAMERAS]; /* with the cameras as the surface has refined them */

    /* Once there have been keypoints, an actor without confidence is away, and not lost. */
    bool may_leave;
    enum pc_presence *presence; /* for each root joint */
};

static void update_presence(struct outdoor *outdoor, const struct pc_frame *frame)
{
    const struct pc_skeleton *body = &outdoor->body;
    bool is_first = outdoor->base.continuity == PC_FIRST_FRAME;
    for (int c = 0; c < frame->view_count; c++)
        outdoor->may_leave |= frame->views[c].keypoints && frame->views[c].keypoints->count > 0;
    for (int root = 0; frame->views[0].keypoints && root < body->joint_count; root++)
        outdoor->may_leave |= body->joints[root].is_absent;
    if (!outdoor->may_leave)
        return;
    for (int root = 0; root < body->joint_count; root++) {
        if (body->joints[root].parent >= 0)
            continue;
        bool is_absent = is_first
                             ? body->joints[root].is_absent
                             : pc_actor_confidence(body, outdoor->pose->confidences, root) == 0;
        enum pc_presence *own = &outdoor->presence[root];
        *own = is_absent ? PC_ABSENT : *own == PC_ABSENT ? PC_ARRIVING : PC_PRESENT;
    }
    outdoor->surface->presence = outdoor->presence;
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    struct outdoor *outdoor = (struct outdoor *)base;
    struct pc_pose_tracker *pose = outdoor->pose;
    struct pc_surface_tracker *surface = outdoor->surface;
    struct pc_frame corrected = *frame;
    corrected.views = outdoor->views;
    surface->method->correct_views(surface->method, frame, corrected.views);
    pc_propose_pose(pose, &corrected, base->continuity);
    pose->method->find_odds(pose->method, outdoor->odds);
    update_presence(outdoor, frame);
    if (!pc_track_surface(surface, base, frame, outdoor->odds, pose->pose, pose->confidences, err))
        return false;
    pc_feedback_update(&outdoor->feedback, pose->pose, surface->positions, outdoor->body.spheres);
    surface->method->correct_views(surface->method, frame, corrected.views);
    pc_accept_pose(pose, base->continuity, true);
    *estimate = (struct pc_estimate){.pose = pose->pose,
                                     .confidences = pose->confidences,
                                     .positions = surface->template_positions};
    return true;
}

static void restart(struct pc_tracker *base, const struct pc_estimate *start)
{
    struct outdoor *outdoor = (struct outdoor *)base;
    pc_tracker_restart(&outdoor->surface->base, base->last_frame, start);
    pc_tracker_restart(&outdoor->pose->base, base->last_frame, start);
}

static const struct pc_cameras *refined_cameras(const struct pc_tracker *base, char **remark)
{
    const struct pc_tracker *surface = &((const struct outdoor *)base)->surface->base;
    return surface->refined_cameras(surface, remark);
}

static void free_tracker(struct pc_tracker *base)
{
    struct outdoor *outdoor = (struct outdoor *)base;
    pc_tracker_free(&outdoor->pose->base);
    pc_feedback_free(&outdoor->feedback);
    pc_tracker_free(&outdoor->surface->base);
    pc_skeleton_free(&outdoor->body);
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        free(outdoor->odds[c].values);
    PC_FREE(outdoor->presence, outdoor);
}

static void add_parts(struct pc_checkpoint *checkpoint, const struct pc_checkpoint *other)
{
    for (int i = 0; i < other->count; i++)
        pc_checkpoint_add(checkpoint, other->parts[i].data, other->parts[i].size);
}

struct pc_tracker *pc_outdoor_tracker_new(struct pc_surface_tracker *surface,
                                          const struct pc_cameras *cameras, bool has_keypoints)
{
    struct outdoor *outdoor = PC_NEW(struct outdoor, 1);
    struct pc_skeleton *body = &outdoor->body;
    pc_skeleton_copy(body, surface->base.body);
    outdoor->surface = surface;
    outdoor->presence = PC_NEW(enum pc_presence, body->joint_count);
    outdoor->pose = pc_pose_tracker_new(
        body, pc_default_pose_method(body, cameras, PC_POSE_ROUGH, has_keypoints));
    pc_feedback_init(&outdoor->feedback, &surface->skin);

    const struct pc_checkpoint *kind = &surface->base.checkpoint;
    outdoor->base = (struct pc_tracker){
        .step = step,
        .restart = restart,
        .refined_cameras = refined_cameras,
        .free = free_tracker,
        .body = body,
        .template = surface->base.template,
        .checkpoint = {.name = kind->name, .version = kind->version},
    };
    add_parts(&outdoor->base.checkpoint, &surface->base.checkpoint);
    PC_CHECKPOINT_ADD(&outdoor->base.checkpoint, body->spheres, body->sphere_count);
    add_parts(&outdoor->base.checkpoint, &outdoor->pose->base.checkpoint);
    if (has_keypoints) {
        PC_CHECKPOINT_ADD(&outdoor->base.checkpoint, &outdoor->may_leave, 1);
        PC_CHECKPOINT_ADD(&outdoor->base.checkpoint, outdoor->presence, body->joint_count);
    }
    return &outdoor->base;
}
