/* Exporters split vertices along UV seams. A method that deforms a mesh works on the welded one, so
 * that seams do not open. */
#pragma once

#include "mesh/mesh.h"

/* Merges the vertices that lie at exactly one place; the first of each keeps its colour, and
 * normals and UVs are dropped. welded_vertex[v] is where vertex v went. */
void pc_mesh_weld(const struct pc_mesh *mesh, struct pc_mesh *welded, int *welded_vertex);
