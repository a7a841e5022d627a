/* Wavefront OBJ meshes: positions, their colours, UVs and polygons. The vertex order is kept. */
#pragma once

#include "io/file/writer.h"
#include "mesh/mesh.h"

/* Leaves mesh->frame as it was. */
bool pc_read_obj(const char *path, struct pc_mesh *mesh, struct pc_error *err);

/* Reading it back gives the same bits, but for the normals, which are left out. */
bool pc_write_obj(struct pc_writer *writer, const struct pc_mesh *mesh, struct pc_error *err);
