/* File names from a pattern such as "masks/%s/%06d.tif": %d is the frame, padded with zeros by
 * %06d; %s is the camera; %% is a percent sign. */
#pragma once

#include <linux/limits.h>

#include "base/error.h"

/* The pattern must hold the frame. `camera` is "" for a record that has none. */
bool pc_name_from_pattern(const char *pattern, int frame, const char *camera, char name[PATH_MAX],
                          struct pc_error *err);
