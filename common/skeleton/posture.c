#include "skeleton/posture.h"

#include "base/memory.h"

/* sum(value axis) over a joint's freedoms of one kind. */
static pc_vec3 combined(const struct pc_skeleton *skeleton, const struct pc_joint *joint,
                        const float *pose, bool slides)
{
    pc_vec3 sum = {0};
    for (int f = joint->first_freedom; f < joint->first_freedom + joint->freedom_count; f++)
        if (skeleton->freedoms[f].slides == slides)
            sum = pc_add_scaled(sum, skeleton->freedoms[f].axis, pose[f]);
    return sum;
}

pc_vec3 pc_joint_turn(const struct pc_skeleton *skeleton, int joint, const float *pose)
{
    return combined(skeleton, &skeleton->joints[joint], pose, false);
}

static void split(const struct pc_skeleton *skeleton, const struct pc_joint *joint, pc_vec3 sum,
                  bool slides, float *pose)
{
    for (int f = joint->first_freedom; f < joint->first_freedom + joint->freedom_count; f++)
        if (skeleton->freedoms[f].slides == slides)
            pose[f] = pc_dot(skeleton->freedoms[f].axis, sum);
}

/* The angular velocity of exp(r) as r moves along a, with t = |r|:
 *
 *     a + (1 - cos t) / t^2  r x a + (t - sin t) / t^3  r x (r x a). */
static pc_vec3 angular_velocity(pc_vec3 r, pc_vec3 a)
{
    double t = pc_length(r), once = 0.5, twice = 1.0 / 6;
    if (t > 1e-3) {
        once = (1 - cos(t)) / (t * t);
        twice = (t - sin(t)) / (t * t * t);
    }
    pc_vec3 across = pc_cross(r, a);
    return pc_add_scaled(pc_add_scaled(a, across, (float)once), pc_cross(r, across), (float)twice);
}

static struct pc_bone parent_bone(const struct pc_joint *joint, const struct pc_bone *bones)
{
    return joint->parent < 0 ? (struct pc_bone){.world_from_rest = PC_IDENTITY}
                             : bones[joint->parent];
}

static pc_vec3 rest_offset(const struct pc_skeleton *skeleton, const struct pc_joint *joint)
{
    return joint->parent < 0 ? joint->rest
                             : pc_sub(joint->rest, skeleton->joints[joint->parent].rest);
}

void pc_posture_set(struct pc_posture *posture, const struct pc_skeleton *skeleton,
                    const float *pose)
{
    PC_RESERVE(posture->bones, skeleton->joint_count);
    PC_RESERVE(posture->rates, skeleton->freedom_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_joint *joint = &skeleton->joints[j];
        struct pc_bone parent = parent_bone(joint, posture->bones);
        pc_vec3 turn = combined(skeleton, joint, pose, false);
        pc_vec3 offset =
            pc_add(rest_offset(skeleton, joint), combined(skeleton, joint, pose, true));
        posture->bones[j] = (struct pc_bone){
            pc_add(parent.position, pc_apply(parent.world_from_rest, offset)),
            pc_multiply(parent.world_from_rest, pc_rotation(turn)),
        };
        for (int f = joint->first_freedom; f < joint->first_freedom + joint->freedom_count; f++) {
            pc_vec3 axis = skeleton->freedoms[f].axis;
            posture->rates[f] =
                pc_apply(parent.world_from_rest,
                         skeleton->freedoms[f].slides ? axis : angular_velocity(turn, axis));
        }
    }
}

void pc_posture_free(struct pc_posture *posture)
{
    PC_FREE(posture->bones, posture->rates);
    *posture = (struct pc_posture){0};
}

void pc_pose_of_bones(const struct pc_skeleton *skeleton, const struct pc_bone *bones, float *pose)
{
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_joint *joint = &skeleton->joints[j];
        struct pc_bone parent = parent_bone(joint, bones);
        pc_mat3 parent_from_world = pc_transpose(parent.world_from_rest);
        pc_vec3 offset = pc_apply(parent_from_world, pc_sub(bones[j].position, parent.position));
        split(skeleton, joint, pc_sub(offset, rest_offset(skeleton, joint)), true, pose);
        split(skeleton, joint,
              pc_rodrigues(pc_multiply(parent_from_world, bones[j].world_from_rest)), false, pose);
    }
}

int pc_freedoms_above(const struct pc_skeleton *skeleton, int joint, int *freedoms)
{
    int count = 0;
    for (; joint >= 0; joint = skeleton->joints[joint].parent)
        for (int i = 0; i < skeleton->joints[joint].freedom_count; i++)
            freedoms[count++] = skeleton->joints[joint].first_freedom + i;
    return count;
}

void pc_pull_back(const struct pc_skeleton *skeleton, const struct pc_posture *posture, int joint,
                  pc_vec3 point, pc_vec3 by_point, float *gradient)
{
    for (; joint >= 0; joint = skeleton->joints[joint].parent) {
        const struct pc_joint *own = &skeleton->joints[joint];
        for (int f = own->first_freedom; f < own->first_freedom + own->freedom_count; f++)
            gradient[f] += pc_dot(by_point, pc_point_rate(skeleton, posture, f, point));
    }
}

static bool turns_freely(const struct pc_skeleton *skeleton, const struct pc_joint *joint)
{
    for (int f = joint->first_freedom; f < joint->first_freedom + joint->freedom_count; f++)
        if (!skeleton->freedoms[f].slides && isfinite(skeleton->freedoms[f].high))
            return false;
    return true;
}

void pc_rewind_roots(const struct pc_skeleton *skeleton, float *const *poses, int count)
{
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_joint *joint = &skeleton->joints[j];
        if (!turns_freely(skeleton, joint) ||
            pc_length(combined(skeleton, joint, poses[0], false)) <= PC_PI)
            continue;
        for (int i = 0; i < count; i++) {
            pc_vec3 turn = combined(skeleton, joint, poses[i], false);
            split(skeleton, joint, pc_add_scaled(turn, pc_unit(turn), -2 * PC_PI), false, poses[i]);
        }
    }
}
