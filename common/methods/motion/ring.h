/* A ring buffer of the frames that are being filtered. They are counted from 0. */
#pragma once

#include "skeleton/pose_frame.h"

/* One joint in one frame. */
struct pc_joint_sample {
    pc_vec3 tracked, smoothed;
    float confidence;
    bool is_absent;     /* no joint of its actor has any confidence */
    bool is_held;       /* a user put it there */
    pc_vec3 correction; /* from `smoothed` to where a planted foot belongs */
    float contact;      /* how firmly it is planted, from 0 to 1 */
};

struct pc_ring_slot {
    struct pc_joint_sample *samples; /* for each joint */
    float *tracked_pose, *smoothed_pose;
};

struct pc_pose_ring {
    const struct pc_skeleton *skeleton;
    float size, frame_rate; /* see pc_skeleton_size */
    struct pc_ring_slot *slots;
    int capacity, count;
};

static inline struct pc_ring_slot *pc_ring_slot_at(const struct pc_pose_ring *ring, int index)
{
    return &ring->slots[index % ring->capacity];
}

/* Past either end of the motion, the sample at that end. */
static inline struct pc_joint_sample *pc_ring_sample(const struct pc_pose_ring *ring, int index,
                                                     int joint)
{
    return &pc_ring_slot_at(ring, pc_clamp(index, 0, ring->count - 1))->samples[joint];
}

/* The frame nearest to `other` that a joint's actor reaches from `index` without being absent. */
static inline int pc_ring_reach(const struct pc_pose_ring *ring, int index, int other, int joint)
{
    other = pc_clamp(other, 0, ring->count - 1);
    int step = other < index ? -1 : 1;
    while (index != other && !pc_ring_sample(ring, index + step, joint)->is_absent)
        index += step;
    return index;
}

/* A time in frames: at least one. */
static inline int pc_ring_frames(const struct pc_pose_ring *ring, float seconds)
{
    return pc_max(1, (int)lroundf(seconds * ring->frame_rate));
}
