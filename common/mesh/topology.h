/* Adjacency and connected components. Open and non-manifold meshes are allowed. */
#pragma once

#include "math/csr.h"
#include "mesh/mesh.h"

/* For each vertex, the corners at it, as 3 * triangle + corner. */
void pc_mesh_corners(const struct pc_mesh *mesh, struct pc_csr *corners);

/* For each vertex, the others that share an edge with it, each once. */
void pc_mesh_neighbours(const struct pc_mesh *mesh, struct pc_csr *neighbours);

/* Numbers the components in the order of their first vertices, and returns their count. */
int pc_mesh_components(const struct pc_mesh *mesh, int *component_of_vertex);

/* The largest sum of the vertices' weights over one component. Without weights, each counts 1. */
float pc_mesh_largest_component(const struct pc_mesh *mesh, const float *weights);

/* True if as many edges run one way between two vertices as the other. Much the quicker test. */
bool pc_mesh_is_closed(const struct pc_mesh *mesh);

/* True if every edge runs once each way and the triangles round every vertex make one fan. */
bool pc_mesh_is_closed_manifold(const struct pc_mesh *mesh);
