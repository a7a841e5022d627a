/* What was found of a skeleton in one frame. */
#pragma once

#include "base/memory.h"
#include "body/posture.h"

/* Starts zeroed. */
struct pc_pose_frame {
    int frame;
    struct pc_bone *bones; /* for each joint */
    float *confidences;    /* for each joint, of 0 to 1 */
};

static inline void pc_pose_frame_reserve(struct pc_pose_frame *pose,
                                         const struct pc_skeleton *skeleton)
{
    PC_RESERVE(pose->bones, skeleton->joint_count);
    PC_RESERVE(pose->confidences, skeleton->joint_count);
}

static inline void pc_pose_frame_free(struct pc_pose_frame *pose)
{
    PC_FREE(pose->bones, pose->confidences);
    *pose = (struct pc_pose_frame){0};
}
