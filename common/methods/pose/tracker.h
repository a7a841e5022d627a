/* Follows a body from frame to frame, by any method. */
#pragma once

#include "methods/pose/method.h"
#include "tracking/tracker.h"

struct pc_pose_tracker {
    struct pc_tracker base;
    struct pc_pose_method *method;
    float *pose, *last, *before_last;
    float *confidences; /* for each joint */
};

/* Takes over the method. The body must outlive the tracker. */
struct pc_pose_tracker *pc_pose_tracker_new(const struct pc_skeleton *body,
                                            struct pc_pose_method *method);

/* The two halves of a step, between which a caller may improve `pose` and the cameras. */
void pc_propose_pose(struct pc_pose_tracker *tracker, const struct pc_frame *frame,
                     enum pc_continuity continuity);
void pc_accept_pose(struct pc_pose_tracker *tracker, enum pc_continuity continuity,
                    bool is_improved);
