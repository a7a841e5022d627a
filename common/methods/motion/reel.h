/* The frames of a motion that are in work, in a ring. They are counted from 0. */
#pragma once

#include "skeleton/pose_frame.h"

/* What is known and wanted of one joint in one frame. */
struct pc_mark {
    pc_vec3 tracked, steadied;
    float confidence;
    pc_vec3 pull; /* from `steadied` to where a planted foot belongs */
    float hold;   /* how firmly it is planted, of 0 to 1 */
};

struct pc_slot {
    struct pc_mark *marks; /* for each joint */
    float *tracked_pose, *steadied_pose;
};

struct pc_reel {
    const struct pc_skeleton *skeleton;
    float size, frame_rate; /* see pc_skeleton_size */
    struct pc_slot *slots;
    int capacity, count;
};

static inline struct pc_slot *pc_reel_slot(const struct pc_reel *reel, int index)
{
    return &reel->slots[index % reel->capacity];
}

/* Past either end of the motion, the mark at that end. */
static inline struct pc_mark *pc_reel_mark(const struct pc_reel *reel, int index, int joint)
{
    return &pc_reel_slot(reel, pc_clamp(index, 0, reel->count - 1))->marks[joint];
}

/* A time in frames: at least one. */
static inline int pc_reel_frames(const struct pc_reel *reel, float seconds)
{
    return pc_max(1, (int)lroundf(seconds * reel->frame_rate));
}
