/* Where an actor is while out of sight. A tracker holds the last pose, and leaps to the next. */
#pragma once

#include "methods/motion/ring.h"

/* An actor's root in the last frame. Starts zeroed. */
struct pc_root_state {
    pc_vec3 position, velocity; /* in metres, and metres a frame */
};

/* How many frames pc_fill_gap needs after its own. */
int pc_gap_radius(const struct pc_pose_ring *ring);

/* Moves an absent actor's smoothed joints, all alike. Call it for every frame, in order. */
void pc_fill_gap(const struct pc_pose_ring *ring, int index, int root, struct pc_root_state *state);
