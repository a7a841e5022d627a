/* Self-intersections: the edges of a mesh that pass through its triangles. Triangles that share a
 * vertex, only touch, or lie in one plane do not intersect. */
#pragma once

#include "mesh/triangle_tree.h"

struct pc_intersection {
    int triangle, corner; /* the edge runs from this corner to the next */
    int pierced;          /* the other triangle */
    float along;          /* the edge, from 0 to 1 */
};

#define PC_ALL_INTERSECTIONS ((struct pc_intersection_filter){INFINITY, false})

/* Starts zeroed, and may be prepared again. */
struct pc_intersections {
    int count;
    struct pc_intersection *items;
    struct pc_triangle_tree tree;
};

/* For all shapes with this mesh's triangles. */
void pc_intersections_prepare(struct pc_intersections *found, const struct pc_mesh *mesh,
                              struct pc_intersection_filter filter);
void pc_intersections_free(struct pc_intersections *found);

/* `has_moved` is NULL for a new shape. After that it may mark the vertices that have moved a little
 * since, and only the intersections of the triangles at those are found. */
void pc_find_intersections(struct pc_intersections *found, const struct pc_mesh *mesh,
                           const bool *has_moved);
