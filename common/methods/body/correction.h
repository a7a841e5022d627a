/* The least change to a tracked pose that puts some joints where a user wants them. */
#pragma once

#include "skeleton/kinematics.h"

/* `named` has a position for each joint, which is not finite where none was given. `afresh` is a
 * rough pose for them that owes nothing to the tracked angles. Each joint's confidence is 1 if it
 * was put in its place, and else 0. */
void pc_meet_joints(const struct pc_skeleton *body, const pc_vec3 *named,
                    const struct pc_bone *tracked, const float *afresh, float *pose,
                    float *confidences);
