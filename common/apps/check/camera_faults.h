/* Looks through every frame of a take for cameras that stop showing what they should. */
#pragma once

#include "io/camera/faults_file.h"

/* In its pictures and its masks, as far as they go within `frames`. Cameras that move count only if
 * they are the fewer, and not at all without `counts_knocks`. */
bool pc_find_camera_faults(const char *take, const struct pc_cameras *cameras,
                           struct pc_span frames, bool counts_knocks,
                           struct pc_camera_faults *faults, struct pc_error *err);
