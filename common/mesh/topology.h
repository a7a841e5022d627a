/* Adjacency and connected components. Open and non-manifold meshes are allowed. */
#pragma once

#include "math/csr.h"
#include "mesh/mesh.h"

/* For each vertex, the corners at it, as 3 * triangle + corner. */
void pc_mesh_corners(const struct pc_mesh *mesh, struct pc_csr *corners);

/* For each vertex, the others that share an edge with it, each once. */
void pc_mesh_neighbours(const struct pc_mesh *mesh, struct pc_csr *neighbours);

/* Of a value at each vertex, for one that has neighbours. */
static inline pc_vec3 pc_mean_of_neighbours(const struct pc_csr *neighbours, const pc_vec3 *values,
                                            int v)
{
    pc_vec3 sum = {0};
    for (int n = neighbours->start[v]; n < neighbours->start[v + 1]; n++)
        sum = pc_add(sum, values[neighbours->items[n]]);
    return pc_scale(sum, 1 / (float)pc_csr_row_size(neighbours, v));
}

/* Numbers the components in the order of their first vertices, and returns their count. */
int pc_mesh_components(const struct pc_mesh *mesh, int *component_of_vertex);

/* The largest sum of the vertices' weights over one component. Without weights, each counts 1. */
float pc_mesh_largest_component(const struct pc_mesh *mesh, const float *weights);

/* True if as many edges run one way between two vertices as the other. Much the quicker test. */
bool pc_mesh_is_closed(const struct pc_mesh *mesh);

/* True if every edge runs once each way and the triangles round every vertex make one fan. */
bool pc_mesh_is_closed_manifold(const struct pc_mesh *mesh);
