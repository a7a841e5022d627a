/* Temporal smoothing that removes jitter and keeps fast motion. */
#pragma once

#include "methods/motion/ring.h"

/* Fills what is `smoothed` in a frame, from `radius` frames on each side. 0 changes nothing. */
void pc_smooth_pose(const struct pc_pose_ring *ring, int index, int radius);
