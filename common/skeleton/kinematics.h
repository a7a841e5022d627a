/* Forward kinematics, and its derivatives. */
#pragma once

#include "skeleton/skeleton.h"

/* A joint's position in the world, and the rotation of its bone. */
struct pc_bone {
    pc_vec3 position;
    pc_mat3 world_from_rest;
};

/* A skeleton in some pose. Starts zeroed. */
struct pc_kinematics {
    struct pc_bone *bones; /* for each joint */
    pc_vec3 *velocities;   /* for each DOF: the linear or angular velocity that it causes */
};

void pc_forward_kinematics(struct pc_kinematics *kinematics, const struct pc_skeleton *skeleton,
                           const float *pose);
void pc_kinematics_free(struct pc_kinematics *kinematics);

/* A joint's rotation from its parent, as a Rodrigues vector. */
pc_vec3 pc_joint_rotation(const struct pc_skeleton *skeleton, int joint, const float *pose);

/* The pose that gives these bones. Each root's rotation comes out as at most a half turn. */
void pc_pose_of_bones(const struct pc_skeleton *skeleton, const struct pc_bone *bones, float *pose);

/* A joint's place and rotation in its parent's frame; a root's, in the world. */
static inline struct pc_bone pc_bone_in_parent(const struct pc_skeleton *skeleton,
                                               const struct pc_bone *bones, int joint)
{
    int parent = skeleton->joints[joint].parent;
    struct pc_bone own = bones[joint];
    struct pc_bone above = parent < 0 ? (struct pc_bone){{0}, PC_IDENTITY} : bones[parent];
    return (struct pc_bone){
        pc_apply_transposed(above.world_from_rest, pc_sub(own.position, above.position)),
        pc_multiply(pc_transpose(above.world_from_rest), own.world_from_rest)};
}

/* The world position of a point on a joint's bone, given its position at rest. */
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

/* A column of the Jacobian: the derivative by one DOF of a world point in that DOF's subtree. */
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

/* Lists the DOFs of the chain from `joint` up to its root, and returns their number. */
int pc_chain_dofs(const struct pc_skeleton *skeleton, int joint, int *dofs);

/* gradient += J^T by_point, where J is the Jacobian by the DOFs of a point on the joint's bone. */
void pc_add_point_gradient(const struct pc_skeleton *skeleton,
                           const struct pc_kinematics *kinematics, int joint, pc_vec3 point,
                           pc_vec3 by_point, float *gradient);

/* Once a root of poses[0] has turned past a half turn, names its rotation the short way round in
 * all the poses alike. So the differences between them stay small, and no turn nears a whole one,
 * where the Rodrigues vector is singular. */
void pc_wrap_root_rotations(const struct pc_skeleton *skeleton, float *const *poses, int count);
