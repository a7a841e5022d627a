/* Meshes one after another: from a pipe, a file, or a folder of frames or of chunks. */
#pragma once

#include "base/text.h"
#include "mesh/mesh.h"

struct pc_mesh_stream;

/* Only the meshes within `frames` come out. In a folder, a file's name gives its first frame. */
struct pc_mesh_stream *pc_mesh_stream_open(const char *path, struct pc_span frames,
                                           struct pc_error *err);
void pc_mesh_stream_close(struct pc_mesh_stream *stream); /* accepts NULL */

/* The file being read, for messages. */
const char *pc_mesh_stream_name(const struct pc_mesh_stream *stream);

/* False at the end, or on error. A stream with no mesh, or too few for its span, is an error. */
bool pc_read_mesh(struct pc_mesh_stream *stream, struct pc_mesh *mesh, struct pc_error *err);

/* Reads on to `frame`, which must be there. */
bool pc_read_mesh_at(struct pc_mesh_stream *stream, int frame, struct pc_mesh *mesh,
                     struct pc_error *err);

/* For a stream that may lack some frames: the mesh of `frame`, or NULL if there is none, or on
 * error. Frames are asked for in the stream's order. The mesh is the stream's, until the next call.
 */
const struct pc_mesh *pc_find_mesh_at(struct pc_mesh_stream *stream, int frame,
                                      struct pc_error *err);

/* Reads all of a closed span, to give it out from the last frame to the first. */
bool pc_mesh_stream_reverse(struct pc_mesh_stream *stream, bool may_lack, struct pc_error *err);

/* The first mesh at a path. */
bool pc_load_mesh(const char *path, struct pc_mesh *mesh, struct pc_error *err);
