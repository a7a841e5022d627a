/* Tells meshes from pictures, for the tools that take either. */
#pragma once

#include "base/error.h"

enum pc_stream_kind { PC_STREAM_OF_MESHES, PC_STREAM_OF_PICTURES };

/* True for a table: a .tsv file, a folder of those alone, or a stream that starts as our tables do.
 */
bool pc_is_table_stream(const char *path);

/* Takes nothing out of a pipe, so the stream can be opened afterwards. */
bool pc_find_stream_kind(const char *path, enum pc_stream_kind *kind, struct pc_error *err);
