/* Wavefront OBJ meshes: positions, their colours, UVs and polygons. The vertex order is kept. */
#pragma once

#include "mesh/mesh.h"

/* Leaves mesh->frame as it was. */
bool pc_read_obj(const char *path, struct pc_mesh *mesh, struct pc_error *err);
