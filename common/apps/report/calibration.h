/* What the page says of how well the cameras are known. Each list is in the cameras' order. */
#pragma once

#include <jansson.h>

#include "camera/cameras.h"

/* The rows of an errors.tsv, with null for a camera that has none. A deviation is 0 if its
 * parameter was held, and null if it is not determined. */
json_t *pc_camera_errors_json(const char *path, const struct pc_cameras *cameras,
                              struct pc_error *err);

/* The delays in `path`, or else in the take's offsets.txt. Either may be NULL, and it is null
 * without a file. */
json_t *pc_delays_json(const char *take, const char *path, const struct pc_cameras *cameras,
                       struct pc_error *err);
