/* Forward kinematics, and its derivatives. */
#pragma once

#include "skeleton/skeleton.h"

/* Where a joint is, and how all that it carries has turned. */
struct pc_bone {
    pc_vec3 position;
    pc_mat3 world_from_rest;
};

/* A skeleton in some pose. Starts zeroed. */
struct pc_posture {
    struct pc_bone *bones; /* for each joint */
    pc_vec3 *rates;        /* for each freedom: the velocity or angular velocity that it causes */
};

void pc_posture_set(struct pc_posture *posture, const struct pc_skeleton *skeleton,
                    const float *pose);
void pc_posture_free(struct pc_posture *posture);

/* The Rodrigues vector by which a joint turns. */
pc_vec3 pc_joint_turn(const struct pc_skeleton *skeleton, int joint, const float *pose);

/* The pose that gives these bones. Each root's turn comes out as at most a half turn. */
void pc_pose_of_bones(const struct pc_skeleton *skeleton, const struct pc_bone *bones, float *pose);

/* Where a point that a joint carries has gone from its place at rest. */
static inline pc_vec3 pc_carry(const struct pc_skeleton *skeleton, const struct pc_bone *bones,
                               int joint, pc_vec3 rest)
{
    return pc_add(bones[joint].position, pc_apply(bones[joint].world_from_rest,
                                                  pc_sub(rest, skeleton->joints[joint].rest)));
}

/* The inverse of pc_carry. */
static inline pc_vec3 pc_carry_back(const struct pc_skeleton *skeleton, const struct pc_bone *bones,
                                    int joint, pc_vec3 world)
{
    return pc_add(
        skeleton->joints[joint].rest,
        pc_apply_transposed(bones[joint].world_from_rest, pc_sub(world, bones[joint].position)));
}

/* The derivative by one freedom of a point, in the world, that hangs from the freedom's joint. */
static inline pc_vec3 pc_point_rate(const struct pc_skeleton *skeleton,
                                    const struct pc_posture *posture, int freedom, pc_vec3 point)
{
    const struct pc_freedom *own = &skeleton->freedoms[freedom];
    pc_vec3 rate = posture->rates[freedom];
    return own->slides ? rate : pc_cross(rate, pc_sub(point, posture->bones[own->joint].position));
}

/* Lists the freedoms that move what `joint` carries, and returns their number. */
int pc_freedoms_above(const struct pc_skeleton *skeleton, int joint, int *freedoms);

/* Adds to `gradient`, which is by the freedoms, a gradient by a point that `joint` carries. */
void pc_pull_back(const struct pc_skeleton *skeleton, const struct pc_posture *posture, int joint,
                  pc_vec3 point, pc_vec3 by_point, float *gradient);

/* Once a root of poses[0] has turned past a half turn, names its rotation the short way round in
 * all the poses alike. So the differences between them stay small, and no turn nears a whole one,
 * where the Rodrigues vector is singular. */
void pc_rewind_roots(const struct pc_skeleton *skeleton, float *const *poses, int count);
