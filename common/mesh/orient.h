/* Which way triangles face. Mirroring in a modeller, and some exporters, leave them facing in. */
#pragma once

#include "mesh/mesh.h"

/* Turns triangles over until neighbours agree, across UV seams too. A sheet that encloses a volume
 * then faces out of it, and any other faces as most of its area did. Returns the share of the area
 * that was turned. Normals are left as they are. */
float pc_mesh_orient(struct pc_mesh *mesh);

void pc_flip_triangle(struct pc_mesh *mesh, int triangle);
