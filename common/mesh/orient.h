/* Consistent winding. Mirroring in a modeller, and some exporters, leave triangles facing in. */
#pragma once

#include "mesh/mesh.h"

/* Flips triangles until neighbours agree, across UV seams too. A component that encloses a volume
 * then faces out of it, and any other faces as most of its area did. Returns the share of the area
 * that was flipped. Normals are left as they are. */
float pc_mesh_orient(struct pc_mesh *mesh);

void pc_flip_triangle(struct pc_mesh *mesh, int triangle);
