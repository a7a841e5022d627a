/* A skeleton's tracked pose in one frame, as bones and confidences. */
#pragma once

#include "base/memory.h"
#include "skeleton/kinematics.h"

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

/* Interpolates from `pose` towards `other`. */
void pc_pose_frame_mix(struct pc_pose_frame *pose, const struct pc_pose_frame *other,
                       const struct pc_skeleton *body, float share);

/* So many frames in a row may be doubtful, as when someone passes by, before a track is lost. */
enum { PC_MOST_DOUBTFUL_FRAMES = 10 };

/* True if no joint of some actor has any confidence. */
static inline bool pc_has_unseen_actor(const struct pc_skeleton *body, const float *confidences)
{
    for (int root = 0; root < body->joint_count; root++) {
        bool is_unseen = body->joints[root].parent < 0;
        for (int j = root; is_unseen && j < body->joint_count; j++)
            is_unseen = body->joints[j].root != root || confidences[j] == 0;
        if (is_unseen)
            return true;
    }
    return false;
}

/* The mean over the joints of the actor with that root. */
float pc_actor_confidence(const struct pc_skeleton *body, const float *confidences, int root);
