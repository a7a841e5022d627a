/* The parts of a body: each actor's trunk, and each limb from the joint at which it leaves that. */
#pragma once

#include "skeleton/skeleton.h"

/* Gives each joint the first joint of its part. */
static inline void pc_find_parts(const struct pc_skeleton *body, int *part_of)
{
    for (int j = 0; j < body->joint_count; j++) {
        const struct pc_joint *joint = &body->joints[j];
        part_of[j] = joint->parent < 0 || joint->is_trunk    ? joint->root
                     : part_of[joint->parent] == joint->root ? j
                                                             : part_of[joint->parent];
    }
}
