/* Taking the jitter out of a motion, and leaving its speed in. */
#pragma once

#include "methods/motion/ring.h"

/* Fills what is `steadied` in a frame, from `radius` frames on each side. 0 changes nothing. */
void pc_smooth_pose(const struct pc_pose_ring *ring, int index, int radius);
