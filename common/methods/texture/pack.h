/* Packing flat charts into the unit square, all at one scale. */
#pragma once

#include "math/csr.h"
#include "mesh/mesh.h"

/* Moves the mesh's UVs, leaving gutters that suit a texture of `size` texels a side. */
void pc_pack_charts(struct pc_mesh *mesh, const struct pc_csr *charts, int size);
