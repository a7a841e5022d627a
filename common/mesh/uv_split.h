/* A mesh split at its UV seams, so that each vertex has one UV, as a GPU needs. */
#pragma once

#include "mesh/mesh.h"

/* The mesh's own vertices come first, in their order; then a copy for each further UV at a seam. */
struct pc_uv_split {
    int count;
    int *sources; /* the mesh's vertex for each */
    pc_vec2 *uvs; /* NULL if the mesh has none */
    pc_triangle *triangles;
};

struct pc_uv_split pc_split_at_seams(const struct pc_mesh *mesh);
void pc_uv_split_free(struct pc_uv_split *split);
