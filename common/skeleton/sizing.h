/* Sizing and posing one actor's skeleton to the places of some of its joints.
 *
 * `places` has an entry for each joint, which is not finite where none was given. */
#pragma once

#include "skeleton/landmarks.h"
#include "skeleton/skeleton.h"

#define PC_NO_PLACE ((pc_vec3){NAN, NAN, NAN})

/* By name. The caller frees them. */
pc_vec3 *pc_places_of(const struct pc_skeleton *skeleton, const struct pc_landmarks *landmarks);

/* How many times larger than the skeleton the places look, without regard to the pose. */
float pc_rough_scale(const struct pc_skeleton *actor, const pc_vec3 *places);

/* Finds the likeliest scale, bone lengths and start pose, which come near the places. Returns how
 * unlikely they are: a sum of squared standard deviations. */
float pc_size_actor(struct pc_skeleton *actor, const pc_vec3 *places);

/* The start pose alone. */
void pc_pose_actor(struct pc_skeleton *actor, const pc_vec3 *places);

/* Moves joints at rest, so that the start pose meets the places exactly. Any number of actors. */
void pc_meet_places(struct pc_skeleton *skeleton, const pc_vec3 *places);

/* How far a freedom usually is from rest, as a standard deviation. Infinite without limits. */
static inline float pc_freedom_spread(const struct pc_freedom *freedom)
{
    return pc_maxf((freedom->high - freedom->low) / 5, 1e-3F);
}
