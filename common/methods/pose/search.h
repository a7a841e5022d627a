/* Looking again for a limb, or a whole actor, that has been lost. */
#pragma once

#include "methods/pose/energy.h"

/* Tries other poses for all that hangs from `joint`, and keeps the best if it is clearly better
 * than `pose`. The trials depend on `seed` alone. True if it changed the pose. */
bool pc_reinitialise_part(struct pc_pose_energy *objective, int joint, unsigned seed, float *pose,
                          float *scratch /* PC_SEARCH_POSES poses */);

enum { PC_SEARCH_KEPT = 3, PC_SEARCH_POSES = PC_SEARCH_KEPT + 1 };
