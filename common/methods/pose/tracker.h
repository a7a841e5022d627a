/* Follows a body from frame to frame, by any method. */
#pragma once

#include "methods/pose/method.h"
#include "skeleton/kinematics.h"

struct pc_pose_tracker {
    const struct pc_skeleton *body;
    struct pc_pose_method *method;
    int frame; /* the last one tracked, or -1 */
    int step;  /* to the next frame: 1, unless it is set to -1 */
    bool is_restarted;
    float *pose, *last, *before_last;
    struct pc_kinematics kinematics; /* of `pose` */
    float *confidences;              /* for each joint */
    struct pc_checkpoint state;
};

/* Takes over the method. The body must outlive the tracker. */
void pc_pose_tracker_init(struct pc_pose_tracker *tracker, const struct pc_skeleton *body,
                          struct pc_pose_method *method);
void pc_pose_tracker_free(struct pc_pose_tracker *tracker); /* accepts a zeroed one */

/* Keeps what was learnt of colours, and makes `frame` the next, with the body in that pose. */
void pc_pose_tracker_restart(struct pc_pose_tracker *tracker, int frame, const float *pose);

/* Fails unless the pictures are of the next frame. `masks` may be NULL. */
bool pc_track_pose(struct pc_pose_tracker *tracker, const struct pc_image_set *pictures,
                   const struct pc_image_set *masks, struct pc_error *err);

/* The same in two steps, between which a caller may improve `pose`. */
bool pc_propose_pose(struct pc_pose_tracker *tracker, const struct pc_image_set *pictures,
                     const struct pc_image_set *masks, struct pc_error *err);
void pc_accept_pose(struct pc_pose_tracker *tracker, int frame);
