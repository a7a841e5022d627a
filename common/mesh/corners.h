/* A mesh as graphics cards want it, with one UV for each vertex. */
#pragma once

#include "mesh/mesh.h"

/* The mesh's own vertices come first, in their order; then a copy for each further UV at a seam. */
struct pc_corners {
    int count;
    int *sources; /* the mesh's vertex for each */
    pc_vec2 *uvs; /* NULL if the mesh has none */
    pc_triangle *triangles;
};

struct pc_corners pc_split_at_seams(const struct pc_mesh *mesh);
void pc_corners_free(struct pc_corners *corners);
