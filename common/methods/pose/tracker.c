#include "methods/pose/tracker.h"

#include "base/memory.h"

void pc_pose_tracker_init(struct pc_pose_tracker *tracker, const struct pc_skeleton *body,
                          struct pc_pose_method *method)
{
    int count = body->dof_count;
    *tracker = (struct pc_pose_tracker){
        .body = body,
        .method = method,
        .frame = -1,
        .step = 1,
        .pose = PC_NEW(float, count),
        .last = PC_NEW(float, count),
        .before_last = PC_NEW(float, count),
        .confidences = PC_NEW(float, body->joint_count),
        .state = {.name = "perfcap-pose", .version = 1},
    };
    PC_COPY(tracker->pose, body->start, count);
    PC_CHECKPOINT_ADD(&tracker->state, tracker->pose, count);
    PC_CHECKPOINT_ADD(&tracker->state, tracker->last, count);
    if (method->list_state)
        method->list_state(method, &tracker->state);
}

void pc_pose_tracker_free(struct pc_pose_tracker *tracker)
{
    if (tracker->method)
        tracker->method->free(tracker->method);
    PC_FREE(tracker->pose, tracker->last, tracker->before_last, tracker->confidences);
    pc_kinematics_free(&tracker->kinematics);
    pc_checkpoint_free(&tracker->state);
}

void pc_pose_tracker_restart(struct pc_pose_tracker *tracker, int frame, const float *pose)
{
    PC_COPY(tracker->pose, pose, tracker->body->dof_count);
    PC_COPY(tracker->last, pose, tracker->body->dof_count);
    tracker->frame = frame;
    tracker->is_restarted = true;
}

bool pc_propose_pose(struct pc_pose_tracker *tracker, const struct pc_image_set *pictures,
                     const struct pc_image_set *masks, struct pc_error *err)
{
    int count = tracker->body->dof_count;
    bool is_first = tracker->frame < 0;
    if (!pc_check_next_frame(tracker->frame, tracker->is_restarted ? 0 : tracker->step,
                             pictures->frame, err))
        return false;
    struct pc_pose_task frame = {pictures, masks, .is_restart = tracker->is_restarted};
    tracker->is_restarted = false;
    if (!is_first) {
        PC_COPY(tracker->before_last, tracker->last, count);
        PC_COPY(tracker->last, tracker->pose, count);
        frame.last = tracker->last;
        frame.before_last = tracker->before_last;
    }
    tracker->method->solve(tracker->method, &frame, tracker->pose, tracker->confidences);
    return true;
}

void pc_accept_pose(struct pc_pose_tracker *tracker, int frame)
{
    bool is_first = tracker->frame < 0;
    if (tracker->method->learn)
        tracker->method->learn(tracker->method, tracker->pose, is_first, tracker->confidences);
    if (is_first)
        PC_COPY(tracker->last, tracker->pose, tracker->body->dof_count);
    pc_wrap_root_rotations(tracker->body, (float *[]){tracker->pose, tracker->last}, 2);
    pc_forward_kinematics(&tracker->kinematics, tracker->body, tracker->pose);
    tracker->frame = frame;
}

bool pc_track_pose(struct pc_pose_tracker *tracker, const struct pc_image_set *pictures,
                   const struct pc_image_set *masks, struct pc_error *err)
{
    if (!pc_propose_pose(tracker, pictures, masks, err))
        return false;
    pc_accept_pose(tracker, pictures->frame);
    return true;
}
