#include "skeleton/skeleton.h"

#include <stdio.h>

#include "base/memory.h"
#include "skeleton/joint_names.h"

void pc_skeleton_copy(struct pc_skeleton *to, const struct pc_skeleton *from)
{
    to->joint_count = from->joint_count;
    to->dof_count = from->dof_count;
    to->sphere_count = from->sphere_count;
    PC_RESERVE(to->joints, from->joint_count);
    PC_RESERVE(to->dofs, from->dof_count);
    PC_RESERVE(to->start, from->dof_count);
    PC_RESERVE(to->spheres, from->sphere_count);
    PC_COPY(to->joints, from->joints, from->joint_count);
    PC_COPY(to->dofs, from->dofs, from->dof_count);
    PC_COPY(to->start, from->start, from->dof_count);
    PC_COPY(to->spheres, from->spheres, from->sphere_count);
}

void pc_skeleton_free(struct pc_skeleton *skeleton)
{
    PC_FREE(skeleton->joints, skeleton->dofs, skeleton->spheres, skeleton->start);
    *skeleton = (struct pc_skeleton){0};
}

int pc_find_joint(const struct pc_skeleton *skeleton, const char *name)
{
    for (int joint = 0; joint < skeleton->joint_count; joint++)
        if (!strcmp(skeleton->joints[joint].name, name))
            return joint;
    return -1;
}

bool pc_in_subtree(const struct pc_skeleton *skeleton, int joint, int ancestor)
{
    while (joint > ancestor)
        joint = skeleton->joints[joint].parent;
    return joint == ancestor;
}

void pc_copy_actor_pose(const struct pc_skeleton *skeleton, int root, const float *from, float *to)
{
    for (int f = 0; f < skeleton->dof_count; f++)
        if (skeleton->joints[skeleton->dofs[f].joint].root == root)
            to[f] = from[f];
}

float pc_skeleton_size(const struct pc_skeleton *skeleton)
{
    float size = 0;
    for (int root = 0; root < skeleton->joint_count; root++) {
        pc_box box = PC_EMPTY_BOX;
        for (int i = 0; i < skeleton->sphere_count; i++) {
            const struct pc_sphere *sphere = &skeleton->spheres[i];
            pc_vec3 corner = {sphere->radius, sphere->radius, sphere->radius};
            if (skeleton->joints[sphere->joint].root == root)
                box = pc_box_with(pc_box_with(box, pc_add(sphere->centre, corner)),
                                  pc_sub(sphere->centre, corner));
        }
        pc_vec3 sides = pc_sub(box.high, box.low);
        size = pc_maxf(size, pc_maxf(sides.x, pc_maxf(sides.y, sides.z)));
    }
    return size;
}

void pc_append_actor(struct pc_skeleton *to, const struct pc_skeleton *from, int root,
                     const char *prefix)
{
    int *new_index = PC_NEW(int, from->joint_count);
    PC_RESERVE(to->joints, to->joint_count + from->joint_count);
    PC_RESERVE(to->dofs, to->dof_count + from->dof_count);
    PC_RESERVE(to->start, to->dof_count + from->dof_count);
    PC_RESERVE(to->spheres, to->sphere_count + from->sphere_count);
    for (int j = root; j < from->joint_count; j++) {
        const struct pc_joint *old = &from->joints[j];
        if (old->root != root)
            continue;
        struct pc_joint *new = &to->joints[new_index[j] = to->joint_count++];
        *new = *old;
        char *name = pc_format("%s%s", prefix, old->name);
        snprintf(new->name, sizeof new->name, "%s", name);
        free(name);
        new->parent = j == root ? -1 : new_index[old->parent];
        new->root = new_index[root];
        new->first_dof = to->dof_count;
        for (int f = old->first_dof; f < old->first_dof + old->dof_count; f++) {
            to->start[to->dof_count] = from->start[f];
            to->dofs[to->dof_count] = from->dofs[f];
            to->dofs[to->dof_count++].joint = new_index[j];
        }
    }
    for (int i = 0; i < from->sphere_count; i++)
        if (from->joints[from->spheres[i].joint].root == root) {
            to->spheres[to->sphere_count] = from->spheres[i];
            to->spheres[to->sphere_count++].joint = new_index[from->spheres[i].joint];
        }
    free(new_index);
}

const char *const pc_side_prefixes[2][2] = {{"l_", "r_"}, {"left", "right"}};

int pc_side_of(const char *joint_name)
{
    const char *own = pc_own_name(joint_name);
    for (int i = 0; i < PC_COUNT(pc_side_prefixes); i++)
        for (int side = 0; side < 2; side++)
            if (strncmp(own, pc_side_prefixes[i][side], strlen(pc_side_prefixes[i][side])) == 0)
                return side ? -1 : 1;
    return 0;
}
