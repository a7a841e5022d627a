/* Taking the jitter out of a motion, and leaving its speed in. */
#pragma once

#include "methods/motion/reel.h"

/* Fills what is `steadied` in a frame, from `radius` frames on each side. 0 changes nothing. */
void pc_steady_frame(const struct pc_reel *reel, int index, int radius);
