/* Tab-separated descriptions of streams: a header line, then a row for each record. */
#pragma once

#include "base/text.h"
#include "io/file/writer.h"

/* `with_crumpling` adds two columns at the end: see mesh/crumpling.h. */
bool pc_describe_meshes(const char *path, struct pc_span frames, bool with_crumpling,
                        struct pc_writer *out, struct pc_error *err);
bool pc_describe_joints(const char *path, struct pc_span frames, struct pc_writer *out,
                        struct pc_error *err);
bool pc_describe_pictures(const char *path, struct pc_span frames, struct pc_writer *out,
                          struct pc_error *err);
