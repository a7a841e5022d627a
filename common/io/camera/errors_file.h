/* errors.tsv: a row for each camera of a calibration that was made or refined. perfcap-take(5) has
 * the columns. */
#pragma once

#include "base/error.h"
#include "camera/camera_errors.h"

bool pc_write_camera_errors(const char *path, const struct pc_camera_errors *errors, int count,
                            struct pc_error *err);

/* The caller frees *errors, even on failure. */
bool pc_read_camera_errors(const char *path, struct pc_camera_errors **errors, int *count,
                           struct pc_error *err);
