/* Midpoint subdivision: splits each triangle into four, any number of times. The surface keeps its
 * shape, and the given vertices come first. Open and non-manifold meshes are allowed. */
#pragma once

#include "mesh/mesh.h"

enum { PC_MAX_SUBDIVISIONS = 6 };

/* The stencil, which depends on the topology alone. Starts zeroed. */
struct pc_subdivision {
    int levels;
    struct pc_mesh coarse; /* the mesh that it was built for */
    int vertex_count, triangle_count;
    pc_triangle *triangles;
    struct pc_edge_ends {
        int first, second;
    } * parents; /* for each added vertex, the two earlier ones that it lies between */
};

/* Builds the stencil, unless it already suits this topology. Fails if the result is too large. */
bool pc_subdivision_prepare(struct pc_subdivision *stencil, const struct pc_mesh *coarse,
                            int levels, struct pc_error *err);
void pc_subdivision_free(struct pc_subdivision *stencil);

/* Carries normals, colours and UVs along. `coarse` has the stencil's topology. */
void pc_subdivide(const struct pc_subdivision *stencil, const struct pc_mesh *coarse,
                  struct pc_mesh *fine);

/* Each fills in the added vertices of an array that starts with the given ones. A vertex is in a
 * region if both its parents are. */
void pc_subdivide_colours(const struct pc_subdivision *stencil, pc_colour *colours);
void pc_subdivide_region(const struct pc_subdivision *stencil, bool *inside);
