#include "skeleton/kinematics.h"

#include "base/memory.h"

/* sum(value axis) over a joint's DOFs of one kind. */
static pc_vec3 combined(const struct pc_skeleton *skeleton, const struct pc_joint *joint,
                        const float *pose, bool is_prismatic)
{
    pc_vec3 sum = {0};
    for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
        if (skeleton->dofs[f].is_prismatic == is_prismatic)
            sum = pc_add_scaled(sum, skeleton->dofs[f].axis, pose[f]);
    return sum;
}

pc_vec3 pc_joint_rotation(const struct pc_skeleton *skeleton, int joint, const float *pose)
{
    return combined(skeleton, &skeleton->joints[joint], pose, false);
}

static void split(const struct pc_skeleton *skeleton, const struct pc_joint *joint, pc_vec3 sum,
                  bool is_prismatic, float *pose)
{
    for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
        if (skeleton->dofs[f].is_prismatic == is_prismatic)
            pose[f] = pc_dot(skeleton->dofs[f].axis, sum);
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

void pc_forward_kinematics(struct pc_kinematics *kinematics, const struct pc_skeleton *skeleton,
                           const float *pose)
{
    PC_RESERVE(kinematics->bones, skeleton->joint_count);
    PC_RESERVE(kinematics->velocities, skeleton->dof_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_joint *joint = &skeleton->joints[j];
        struct pc_bone parent = parent_bone(joint, kinematics->bones);
        pc_vec3 turn = combined(skeleton, joint, pose, false);
        pc_vec3 offset =
            pc_add(rest_offset(skeleton, joint), combined(skeleton, joint, pose, true));
        kinematics->bones[j] = (struct pc_bone){
            pc_add(parent.position, pc_apply(parent.world_from_rest, offset)),
            pc_multiply(parent.world_from_rest, pc_rotation(turn)),
        };
        for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++) {
            pc_vec3 axis = skeleton->dofs[f].axis;
            kinematics->velocities[f] =
                pc_apply(parent.world_from_rest,
                         skeleton->dofs[f].is_prismatic ? axis : angular_velocity(turn, axis));
        }
    }
}

void pc_kinematics_free(struct pc_kinematics *kinematics)
{
    PC_FREE(kinematics->bones, kinematics->velocities);
    *kinematics = (struct pc_kinematics){0};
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

int pc_chain_dofs(const struct pc_skeleton *skeleton, int joint, int *dofs)
{
    int count = 0;
    for (; joint >= 0; joint = skeleton->joints[joint].parent)
        for (int i = 0; i < skeleton->joints[joint].dof_count; i++)
            dofs[count++] = skeleton->joints[joint].first_dof + i;
    return count;
}

void pc_add_point_gradient(const struct pc_skeleton *skeleton,
                           const struct pc_kinematics *kinematics, int joint, pc_vec3 point,
                           pc_vec3 by_point, float *gradient)
{
    for (; joint >= 0; joint = skeleton->joints[joint].parent) {
        const struct pc_joint *own = &skeleton->joints[joint];
        for (int f = own->first_dof; f < own->first_dof + own->dof_count; f++)
            gradient[f] += pc_dot(by_point, pc_point_derivative(skeleton, kinematics, f, point));
    }
}

static bool turns_freely(const struct pc_skeleton *skeleton, const struct pc_joint *joint)
{
    for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
        if (!skeleton->dofs[f].is_prismatic && isfinite(skeleton->dofs[f].high))
            return false;
    return true;
}

void pc_wrap_root_rotations(const struct pc_skeleton *skeleton, float *const *poses, int count)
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
