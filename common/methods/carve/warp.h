/* Extends a tracked mesh's motion to the space round it. A point moves rigidly with its vertex,
 * which turns as the patches round it do. */
#pragma once

#include "deform/patches.h"

struct pc_warp {
    const struct pc_mesh *rest;
    struct pc_patches patches;
    struct pc_patch_blend blend;

    /* Of the pose that was set last. */
    const pc_vec3 *positions;
    struct pc_patch_pose *poses;
    pc_mat3 *rotations; /* for each vertex */
};

/* The mesh has normals, and must outlive the warp. */
void pc_warp_init(struct pc_warp *warp, const struct pc_mesh *rest);
void pc_warp_free(struct pc_warp *warp);

/* `positions` are the mesh's in another frame, and must outlive their use. */
void pc_warp_pose(struct pc_warp *warp, const pc_vec3 *positions);

/* A point with no vertex, -1, stays where it is. */
static inline pc_vec3 pc_warp_point(const struct pc_warp *warp, int vertex, pc_vec3 point)
{
    if (vertex < 0)
        return point;
    pc_vec3 offset = pc_sub(point, warp->rest->positions[vertex]);
    return pc_add(warp->positions[vertex], pc_apply(warp->rotations[vertex], offset));
}

static inline pc_vec3 pc_warp_direction(const struct pc_warp *warp, int vertex, pc_vec3 direction)
{
    return vertex < 0 ? direction : pc_apply(warp->rotations[vertex], direction);
}
