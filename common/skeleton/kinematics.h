/* Forward kinematics, and its derivatives. */
#pragma once

#include "skeleton/skeleton.h"

/* Where a joint is, and how all that it carries has turned. */
struct pc_bone {
    pc_vec3 position;
    pc_mat3 world_from_rest;
};

/* A skeleton in some pose. Starts zeroed. */
struct pc_kinematics {
    struct pc_bone *bones; /* for each joint */
    pc_vec3 *velocities;   /* for each freedom: the velocity or angular velocity that it causes */
};

void pc_forward_kinematics(struct pc_kinematics *kinematics, const struct pc_skeleton *skeleton,
                           const float *pose);
void pc_kinematics_free(struct pc_kinematics *kinematics);

/* The Rodrigues vector by which a joint turns. */
pc_vec3 pc_joint_rotation(const struct pc_skeleton *skeleton, int joint, const float *pose);

/* The pose that gives these bones. Each root's turn comes out as at most a half turn. */
void pc_pose_of_bones(const struct pc_skeleton *skeleton, const struct pc_bone *bones, float *pose);

/* Where a point that a joint carries has gone from its place at rest. */
static inline pc_vec3 pc_world_from_rest(const struct pc_skeleton *skeleton,
                                         const struct pc_bone *bones, int joint, pc_vec3 rest)
{
    return pc_add(bones[joint].position, pc_apply(bones[joint].world_from_rest,
                                                  pc_sub(rest, skeleton->joints[joint].rest)));
}

/* The inverse of pc_world_from_rest. */
static inline pc_vec3 pc_rest_from_world(const struct pc_skeleton *skeleton,
                                         const struct pc_bone *bones, int joint, pc_vec3 world)
{
    return pc_add(
        skeleton->joints[joint].rest,
        pc_apply_transposed(bones[joint].world_from_rest, pc_sub(world, bones[joint].position)));
}

/* The derivative by one freedom of a point, in the world, that hangs from the freedom's joint. */
static inline pc_vec3 pc_point_derivative(const struct pc_skeleton *skeleton,
                                          const struct pc_kinematics *kinematics, int dof,
                                          pc_vec3 point)
{
    const struct pc_dof *own = &skeleton->dofs[dof];
    pc_vec3 rate = kinematics->velocities[dof];
    return own->is_prismatic
               ? rate
               : pc_cross(rate, pc_sub(point, kinematics->bones[own->joint].position));
}

/* Lists the freedoms that move what `joint` carries, and returns their number. */
int pc_chain_dofs(const struct pc_skeleton *skeleton, int joint, int *dofs);

/* Adds to `gradient`, which is by the freedoms, a gradient by a point that `joint` carries. */
void pc_add_point_gradient(const struct pc_skeleton *skeleton,
                           const struct pc_kinematics *kinematics, int joint, pc_vec3 point,
                           pc_vec3 by_point, float *gradient);

/* Once a root of poses[0] has turned past a half turn, names its rotation the short way round in
 * all the poses alike. So the differences between them stay small, and no turn nears a whole one,
 * where the Rodrigues vector is singular. */
void pc_wrap_root_rotations(const struct pc_skeleton *skeleton, float *const *poses, int count);
