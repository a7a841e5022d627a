/* Which of a side's two tracks each part of the body is to follow, and when. */
#pragma once

#include "methods/repair/side.h"

/* The share of a correction that is left, so many frames from it. */
float pc_correction_share(const struct pc_repair_side *side, int index);

/* For each frame and then each joint: the repaired track's share in its bone. The caller frees it.
 */
float *pc_repaired_shares(const struct pc_repair_side *side);

/* For each joint, from 0 to 1: how clearly its part jumps as the repaired track leaves its start.
 */
void pc_find_settling(const struct pc_repair_side *side, float *settling);
