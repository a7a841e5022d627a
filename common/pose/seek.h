/* Looking all over the stage for an actor who has been lost. */
#pragma once

#include "pose/objective.h"

/* Puts the actor at `root` where the cameras' cells look most like it, upright as at the start.
 * False, and the pose is as it was, if no place does. */
bool pc_seek_actor(struct pc_pose_objective *objective, const struct pc_rig *rig, int root,
                   float *pose, float *scratch /* 2 poses */);
