/* Inverse kinematics: the pose in which a body of a known size meets a user's corrections. */
#pragma once

#include "methods/body/actors.h"
#include "skeleton/pose_frame.h"
#include "skeleton/skin.h"

/* `actors` needs only its body and its `warn`. The joints are all that the first frame needed. */
bool pc_pose_for_joints(const struct pc_actors *actors, const struct pc_landmarks *joints,
                        float *pose, struct pc_error *err);

/* True if they name every joint that the first frame needed. */
bool pc_joints_are_complete(const struct pc_skeleton *body, const struct pc_landmarks *joints);

/* Changes a tracked pose as little as it takes to meet the joints, which may be any of them. Each
 * joint's confidence is 1 if it was met so, and else 0. */
bool pc_correct_pose(const struct pc_actors *actors, const struct pc_landmarks *joints,
                     const struct pc_pose_frame *tracked, float *pose, float *confidences,
                     struct pc_error *err);

/* `positions` are of the template's vertices. */
void pc_pose_for_surface(const struct pc_skin *skin, const pc_vec3 *positions, float *pose);
