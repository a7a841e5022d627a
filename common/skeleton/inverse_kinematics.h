/* Inverse kinematics (IK): scaling and posing one actor's skeleton to meet some of its joints.
 *
 * `targets` has a position for each joint, which is not finite where none was given. */
#pragma once

#include "skeleton/landmarks.h"
#include "skeleton/skeleton.h"

#define PC_NO_TARGET ((pc_vec3){NAN, NAN, NAN})

/* Matches landmarks to joints by name. The caller frees the result. */
pc_vec3 *pc_landmark_targets(const struct pc_skeleton *skeleton,
                             const struct pc_landmarks *landmarks);

/* The targets' scale against the skeleton, without regard to the pose. */
float pc_rough_scale(const struct pc_skeleton *actor, const pc_vec3 *targets);

/* The maximum a posteriori scale, bone lengths and start pose. Returns the energy: a sum of squared
 * standard deviations. */
float pc_fit_scale_and_pose(struct pc_skeleton *actor, const pc_vec3 *targets);

/* The joints at rest, with each bone `scale` times e^stretch as long. The root's stretch is not
 * used. */
void pc_stretched_rests(const struct pc_skeleton *actor, float scale, const float *stretches,
                        pc_vec3 *rests);

/* Moves the joints there, and the spheres with them. */
void pc_resize_bones(struct pc_skeleton *actor, float scale, const float *stretches);

/* The start pose alone. */
void pc_inverse_kinematics(struct pc_skeleton *actor, const pc_vec3 *targets);

/* Moves the joints' rest positions so that the start pose meets the targets exactly. Any number of
 * actors. */
void pc_snap_to_targets(struct pc_skeleton *skeleton, const pc_vec3 *targets);

/* A DOF's standard deviation about rest. Infinite without limits. */
static inline float pc_dof_sigma(const struct pc_dof *dof)
{
    return pc_maxf((dof->high - dof->low) / 5, 1e-3F);
}
