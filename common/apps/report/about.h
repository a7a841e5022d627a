/* How a result was made. */
#pragma once

#include <jansson.h>

#include "base/error.h"

/* The NAME=value lines of a file, as an object. NULL gives an empty one. */
json_t *pc_about_json(const char *path, struct pc_error *err);

/* For each stage of a recipe's times, its name and its seconds on the clock and of the processor. A
 * file that is absent has none. */
json_t *pc_times_json(const char *path);

/* work/track/000050.ply is of track, and work/mesh.done of mesh. The caller frees it. */
char *pc_stage_of(const char *target);
