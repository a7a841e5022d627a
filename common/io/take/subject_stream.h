/* Something to draw for each frame: a stream's meshes, or a table of joints as stick figures. */
#pragma once

#include "base/text.h"
#include "mesh/mesh.h"

struct pc_subject_stream;

/* `path` has meshes, or if `body` is not NULL, the joints of the skeleton in that file. */
struct pc_subject_stream *pc_subject_stream_open(const char *path, const char *body,
                                                 struct pc_span frames, struct pc_error *err);
void pc_subject_stream_close(struct pc_subject_stream *stream); /* accepts NULL */
const char *pc_subject_stream_name(const struct pc_subject_stream *stream);

/* False at the end, or on error. A stick figure is lit from `up`. */
bool pc_read_subject(struct pc_subject_stream *stream, pc_vec3 up, struct pc_mesh *mesh,
                     struct pc_error *err);
