/* Calibrations for other programs. Neither format has skew, so a warning gives the error in pixels
 * from dropping it. */
#pragma once

#include "base/warnings.h"
#include "camera/exact.h"

/* cameras.txt, images.txt and an empty points3D.txt, in a folder that has none of them yet. */
bool pc_export_colmap(const char *folder, const struct pc_exact_cameras *cameras,
                      struct pc_warnings *warnings, struct pc_error *err);

/* A transforms.json. */
bool pc_export_nerf(const char *path, const struct pc_exact_cameras *cameras,
                    struct pc_warnings *warnings, struct pc_error *err);
