/* Taking pieces of a mesh out of every camera's sight, while its topology stays. */
#pragma once

#include "mesh/mesh.h"

/* Draws the hidden vertices, which make up whole pieces, onto one of the others. Their triangles
 * then have no area and no normal. False, and nothing moves, if there is no other. */
bool pc_mesh_hide(struct pc_mesh *mesh, const bool *is_hidden);
