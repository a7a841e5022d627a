/* The closest point on a mesh, through a bounding volume hierarchy (AABB tree) in Morton order.
 * With no triangles, the closest vertex. */
#pragma once

#include "mesh/mesh.h"

/* Starts zeroed, and may be built again. The mesh must outlive it, unchanged. */
struct pc_nearest {
    const struct pc_mesh *mesh;
    struct pc_nearest_node *nodes;
    struct pc_nearest_item *items;
};

struct pc_surface_point {
    int item;        /* the triangle, or the vertex of a set of points; -1 if the mesh is empty */
    pc_vec3 weights; /* barycentric */
    pc_vec3 position;
    float distance_squared;
};

void pc_nearest_build(struct pc_nearest *nearest, const struct pc_mesh *mesh);
void pc_nearest_free(struct pc_nearest *nearest);

/* Safe on many threads at once. `hint` is an item thought to be close, which saves time, or -1. */
struct pc_surface_point pc_nearest_find(const struct pc_nearest *nearest, pc_vec3 point, int hint);

/* True if the segment between two points intersects a triangle. */
bool pc_nearest_intersects(const struct pc_nearest *nearest, pc_vec3 from, pc_vec3 to);

/* The first point at which it does; its item is -1 if there is none. */
struct pc_surface_point pc_nearest_cast(const struct pc_nearest *nearest, pc_vec3 from, pc_vec3 to);

/* The mesh's vertex normals, which it must have, blended at a point that was found on it. */
pc_vec3 pc_surface_normal(const struct pc_mesh *mesh, struct pc_surface_point at);

/* The closest point of one triangle, which may have no area. Leaves `item` at 0. */
struct pc_surface_point pc_closest_on_triangle(pc_vec3 point, pc_vec3 a, pc_vec3 b, pc_vec3 c);

/* A quantile of the distance from a point to its nearest neighbour among half of the others. */
float pc_point_spacing(const struct pc_mesh *points, float share);
