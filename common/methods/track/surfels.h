/* A surface thinned to evenly spaced, oriented points, each standing for some area. Tracking then
 * costs the same however densely the template and the targets are meshed. */
#pragma once

#include "math/key_table.h"
#include "mesh/mesh.h"

struct pc_surfel {
    pc_vec3 position, normal;
    pc_vec3 colour; /* 0 to 1; zero if the mesh has none */
    float area;
    int label;
};

/* Starts zeroed. */
struct pc_surfels {
    int count;
    struct pc_surfel *items;
    struct pc_key_table cells;
};

/* Averages the vertices that share a cell of `spacing`, a rough direction and a label, if there
 * are labels. The mesh has normals. Without areas, each surfel gets that of a typical cell. */
void pc_make_surfels(struct pc_surfels *surfels, const struct pc_mesh *mesh, const float *areas,
                     const int *labels, float spacing);
void pc_surfels_free(struct pc_surfels *surfels);
