/* skeleton.txt and body.txt: a skeleton as text. See perfcap-take(5). */
#pragma once

#include "base/error.h"
#include "skeleton/skeleton.h"

/* A NULL path gives the built-in human. Free the skeleton even on failure. */
bool pc_read_skeleton(const char *path, struct pc_skeleton *skeleton, struct pc_error *err);

/* Every number reads back exactly. */
bool pc_write_skeleton(const char *path, const struct pc_skeleton *skeleton, struct pc_error *err);

/* The built-in human, in the same format. */
extern const char pc_human_text[];
