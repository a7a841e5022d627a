/* Self-intersections: the edges of a mesh that pass through its triangles. A bounding volume
 * hierarchy is tested against itself. */
#pragma once

#include "math/float4.h"
#include "mesh/mesh.h"

struct pc_intersection {
    int triangle, corner; /* the edge runs from this corner to the next */
    int pierced;          /* the other triangle */
    float along;          /* the edge, from 0 to 1 */
};

/* Starts zeroed, and may be used again. */
struct pc_intersections {
    int count;
    struct pc_intersection *items;
    pc_float4 *normals; /* of each triangle: of unit length, or zero */

    int node_count, leaf_count;
    struct pc_intersection_node *nodes;
    struct pc_intersection_leaf *leaves;
    pc_vec3 *centres;
};

/* For `max_cosine`. */
#define PC_ANY_ANGLE INFINITY

/* Finds them between all triangles whose normals have at most that cosine between them. A limit
 * under 1 is much quicker, as it passes over every smooth part whole. Triangles that share a
 * vertex, only touch, or lie in one plane do not intersect. */
void pc_find_intersections(struct pc_intersections *found, const struct pc_mesh *mesh,
                           float max_cosine);

/* After some vertices have moved a little: finds those in which a triangle at one takes part. */
void pc_update_intersections(struct pc_intersections *found, const struct pc_mesh *mesh,
                             float max_cosine, const bool *has_moved);
void pc_intersections_free(struct pc_intersections *found);
