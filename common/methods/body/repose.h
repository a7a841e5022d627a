/* Inverse kinematics: the pose in which a body of a known size meets a user's corrections. */
#pragma once

#include "methods/body/actors.h"
#include "skeleton/skin.h"

/* `actors` needs only its body and its `warn`. The joints are all that the first frame needed. */
bool pc_pose_for_joints(const struct pc_actors *actors, const struct pc_landmarks *joints,
                        float *pose, struct pc_error *err);

/* `positions` are of the template's vertices. */
void pc_pose_for_surface(const struct pc_skin *skin, const pc_vec3 *positions, float *pose);
