/* A bounding volume hierarchy of a mesh's triangles, for testing against itself. It bounds their
 * normals as well as their positions. A node has a child in each SIMD lane, and a leaf is a cluster
 * of triangles. */
#pragma once

#include "base/machine.h"
#include "math/float4.h"
#include "mesh/clusters.h"

/* A box spans three coordinates of position, and then three of the unit normal. */
enum { PC_TREE_WIDTH = PC_MAX_LANES, PC_TREE_AXES = 6 };

struct pc_tree_box {
    float low[PC_TREE_AXES], high[PC_TREE_AXES];
};

/* The lanes from `count` on repeat the last child. */
struct pc_tree_node {
    float low[PC_TREE_AXES][PC_TREE_WIDTH], high[PC_TREE_AXES][PC_TREE_WIDTH];
    int32_t children[PC_TREE_WIDTH]; /* nodes, or a leaf's triangles */
    struct pc_tree_box box;          /* round them all */
    int count;
    unsigned moved; /* a bit for each child */
};

/* Most of the work is to clear each triangle of those around it, and either limit spares that. */
struct pc_intersection_filter {
    float max_cosine;  /* between the two triangles' normals */
    bool skips_nearby; /* those within a few edges of each other along the surface */
};

/* Starts zeroed, and may be prepared again. */
struct pc_triangle_tree {
    struct pc_intersection_filter filter;
    struct pc_clusters clusters;
    int leaf_count, node_count;
    struct pc_tree_node *nodes;           /* the leaves, and each level above in turn */
    int32_t (*corners)[3][PC_TREE_WIDTH]; /* of each leaf's triangles */
    pc_vec3 *centres;                     /* of the leaves */
    pc_float4 *normals;                   /* of each triangle: of unit length, or zero */

    int pair_count;
    int (*pairs)[2];
};

/* For all shapes with this mesh's triangles. */
void pc_triangle_tree_prepare(struct pc_triangle_tree *tree, const struct pc_mesh *mesh,
                              struct pc_intersection_filter filter);
void pc_triangle_tree_free(struct pc_triangle_tree *tree);

/* Lists the pairs of triangles whose boxes overlap, that share no vertex and pass the filter. With
 * `has_moved`, the tree is only refitted, and one of each pair has a vertex that it marks. */
void pc_triangle_tree_find_pairs(struct pc_triangle_tree *tree, const pc_vec3 *positions,
                                 const bool *has_moved);

/* Brings the boxes of what has moved up to date, and lists the pairs. */
PC_DECLARE_KERNEL(pc_triangle_pairs_kernel, struct pc_triangle_tree *tree,
                  const pc_vec3 *positions);
