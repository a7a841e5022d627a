/* Re-initialisation: looking again for a limb, or a whole actor, that has been lost. */
#pragma once

#include "methods/pose/energy.h"
#include "methods/pose/foreground_check.h"

/* Every `scratch` has room for PC_REINITIALISE_POSES poses. */
enum { PC_SEARCH_KEPT = 3, PC_REINITIALISE_POSES = PC_SEARCH_KEPT + 3 };

/* Random restarts of the subtree at `joint`. Keeps the best if it is clearly better than `pose`,
 * and then returns true. The trials depend on `seed` alone, and are drawn to any unexplained
 * foreground. `foreground` may be NULL. */
bool pc_reinitialise_part(struct pc_pose_energy *objective, int joint,
                          const struct pc_foreground_check *foreground, unsigned seed, float *pose,
                          float *scratch);

/* The same for each of the actor's limbs. */
void pc_reinitialise_limbs(struct pc_pose_energy *objective, int root, unsigned seed, float *pose,
                           float *scratch);

/* Puts the actor at `root` where the cameras' cells look most like it, upright as at the start and
 * at the best of several headings. False, and the pose is as it was, if no position does. */
bool pc_relocalise_actor(struct pc_pose_energy *objective, pc_vec3 up, int root, float *pose,
                         float *scratch);

/* Starts the limbs afresh, facing as now and the other way. True if either fits better than `pose`,
 * which it then replaces. */
bool pc_try_other_headings(struct pc_pose_energy *objective, pc_vec3 up, int root, unsigned seed,
                           float *pose, float *scratch);
