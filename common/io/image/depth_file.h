/* Depth maps as TIFF files: a 32-bit float for each pixel, in metres along the camera's axis, and 0
 * where it is unknown. */
#pragma once

#include "base/error.h"
#include "camera/camera.h"

/* The pattern is that of io/file/name_pattern.h, and must hold the camera too. Makes the folders.
 */
bool pc_save_depths(const char *pattern, int frame, const struct pc_camera *camera,
                    const float *depths, struct pc_error *err);
