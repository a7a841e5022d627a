/* Tab-separated descriptions of streams: a header line, then a row for each record. */
#pragma once

#include "base/text.h"
#include "io/file/writer.h"

bool pc_describe_meshes(const char *path, struct pc_span frames, struct pc_writer *out,
                        struct pc_error *err);
bool pc_describe_joints(const char *path, struct pc_span frames, struct pc_writer *out,
                        struct pc_error *err);
bool pc_describe_pictures(const char *path, struct pc_span frames, struct pc_writer *out,
                          struct pc_error *err);
