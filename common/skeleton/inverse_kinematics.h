/* Sizing and posing one actor's skeleton to the places of some of its joints.
 *
 * `places` has an entry for each joint, which is not finite where none was given. */
#pragma once

#include "skeleton/landmarks.h"
#include "skeleton/skeleton.h"

#define PC_NO_TARGET ((pc_vec3){NAN, NAN, NAN})

/* By name. The caller frees them. */
pc_vec3 *pc_landmark_targets(const struct pc_skeleton *skeleton,
                             const struct pc_landmarks *landmarks);

/* How many times larger than the skeleton the places look, without regard to the pose. */
float pc_rough_scale(const struct pc_skeleton *actor, const pc_vec3 *places);

/* Finds the likeliest scale, bone lengths and start pose, which come near the places. Returns how
 * unlikely they are: a sum of squared standard deviations. */
float pc_fit_scale_and_pose(struct pc_skeleton *actor, const pc_vec3 *places);

/* The start pose alone. */
void pc_inverse_kinematics(struct pc_skeleton *actor, const pc_vec3 *places);

/* Moves joints at rest, so that the start pose meets the places exactly. Any number of actors. */
void pc_snap_to_targets(struct pc_skeleton *skeleton, const pc_vec3 *places);

/* How far a freedom usually is from rest, as a standard deviation. Infinite without limits. */
static inline float pc_dof_sigma(const struct pc_dof *dof)
{
    return pc_maxf((dof->high - dof->low) / 5, 1e-3F);
}
