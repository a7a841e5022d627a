#include "methods/pose/tracker.h"

void pc_propose_pose(struct pc_pose_tracker *tracker, const struct pc_frame *frame,
                     enum pc_continuity continuity)
{
    int count = tracker->base.body->dof_count;
    struct pc_pose_task task = {frame, .is_restart = continuity == PC_RESTARTED};
    if (continuity != PC_FIRST_FRAME) {
        PC_COPY(tracker->before_last, tracker->last, count);
        PC_COPY(tracker->last, tracker->pose, count);
        task.last = tracker->last;
        task.before_last = tracker->before_last;
    }
    tracker->method->solve(tracker->method, &task, tracker->pose, tracker->confidences);
}

void pc_accept_pose(struct pc_pose_tracker *tracker, enum pc_continuity continuity,
                    bool is_improved)
{
    const struct pc_skeleton *body = tracker->base.body;
    bool is_first = continuity == PC_FIRST_FRAME;
    if (tracker->method->learn)
        tracker->method->learn(tracker->method, tracker->pose, is_first, is_improved,
                               tracker->confidences);
    if (is_first)
        PC_COPY(tracker->last, tracker->pose, body->dof_count);
    pc_wrap_root_rotations(body, (float *[]){tracker->pose, tracker->last}, 2);
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    (void)err;
    struct pc_pose_tracker *tracker = (struct pc_pose_tracker *)base;
    pc_propose_pose(tracker, frame, base->continuity);
    pc_accept_pose(tracker, base->continuity, false);
    *estimate = (struct pc_estimate){.pose = tracker->pose, .confidences = tracker->confidences};
    return true;
}

static void restart(struct pc_tracker *base, const struct pc_estimate *start)
{
    struct pc_pose_tracker *tracker = (struct pc_pose_tracker *)base;
    PC_COPY(tracker->pose, start->pose, base->body->dof_count);
    PC_COPY(tracker->last, start->pose, base->body->dof_count);
}

static void free_tracker(struct pc_tracker *base)
{
    struct pc_pose_tracker *tracker = (struct pc_pose_tracker *)base;
    tracker->method->free(tracker->method);
    PC_FREE(tracker->pose, tracker->last, tracker->before_last, tracker->confidences, tracker);
}

struct pc_pose_tracker *pc_pose_tracker_new(const struct pc_skeleton *body,
                                            struct pc_pose_method *method)
{
    int count = body->dof_count;
    struct pc_pose_tracker *tracker = PC_NEW(struct pc_pose_tracker, 1);
    *tracker = (struct pc_pose_tracker){
        .base = {.step = step,
                 .restart = restart,
                 .free = free_tracker,
                 .body = body,
                 .checkpoint = {.name = "perfcap-pose", .version = 1}},
        .method = method,
        .pose = PC_NEW(float, count),
        .last = PC_NEW(float, count),
        .before_last = PC_NEW(float, count),
        .confidences = PC_NEW(float, body->joint_count),
    };
    struct pc_checkpoint *checkpoint = &tracker->base.checkpoint;
    PC_COPY(tracker->pose, body->start, count);
    PC_CHECKPOINT_ADD(checkpoint, tracker->pose, count);
    PC_CHECKPOINT_ADD(checkpoint, tracker->last, count);
    if (method->add_to_checkpoint)
        method->add_to_checkpoint(method, checkpoint);
    return tracker;
}
