/* Looking all over the stage for an actor who has been lost. */
#pragma once

#include "methods/pose/search.h"

enum { PC_REINITIALISE_POSES = PC_SEARCH_POSES + 2 }; /* the room that `scratch` needs */

/* Puts the actor at `root` where the cameras' cells look most like it, upright as at the start.
 * False, and the pose is as it was, if no place does. */
bool pc_relocalise_actor(struct pc_pose_energy *objective, const struct pc_cameras *cameras,
                         int root, float *pose, float *scratch);

/* Searches for each of the actor's limbs. */
void pc_reinitialise_limbs(struct pc_pose_energy *objective, int root, unsigned seed, float *pose,
                           float *scratch);

/* Starts the limbs afresh, facing as now and the other way. True if either fits better than `pose`,
 * which it then replaces. */
bool pc_try_other_headings(struct pc_pose_energy *objective, const struct pc_cameras *cameras,
                           int root, unsigned seed, float *pose, float *scratch);
