/* PLY meshes and point sets. Any PLY is read; binary little-endian triangles are written. */
#pragma once

#include "io/file/reader.h"
#include "io/file/writer.h"
#include "mesh/mesh.h"

/* Reads one record. A `comment frame 12` sets mesh->frame, which otherwise stays as it was. The
 * message of a failure names neither the file nor the frame: io/mesh/mesh_stream.h adds them. */
bool pc_read_ply(struct pc_reader *reader, struct pc_mesh *mesh, struct pc_error *err);

/* Writes one record, with the attributes that the mesh has. */
bool pc_write_mesh(struct pc_writer *writer, const struct pc_mesh *mesh, struct pc_error *err);

/* The same, but split at its seams, with a UV for each vertex. */
bool pc_write_mesh_with_vertex_uvs(struct pc_writer *writer, const struct pc_mesh *mesh,
                                   struct pc_error *err);

/* As pc_write_mesh, naming a picture file as MeshLab reads it, unless that is NULL. */
bool pc_write_textured_mesh(struct pc_writer *writer, const struct pc_mesh *mesh,
                            const char *texture, struct pc_error *err);
