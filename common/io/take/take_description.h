/* A table of a take's parts. */
#pragma once

#include "camera/cameras.h"
#include "io/file/writer.h"

/* Stops at a part that is at fault. */
bool pc_describe_take(const char *take, const struct pc_cameras *cameras, struct pc_writer *out,
                      struct pc_error *err);
