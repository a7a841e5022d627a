/* region.txt: vertex numbers, from 0, with any white space between them. */
#pragma once

#include "base/error.h"

/* Sets `inside` for each vertex that the file names. It must name at least one. */
bool pc_read_region(const char *path, int vertex_count, bool *inside, struct pc_error *err);
bool pc_write_region(const char *path, int vertex_count, const bool *inside, struct pc_error *err);
