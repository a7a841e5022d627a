/* Looks through a take for a camera that moves. */
#pragma once

#include "base/text.h"
#include "camera/cameras.h"

/* Compares frames spread over `frames`, which has an end, with frame 0. If a camera has moved, or
 * the pictures cannot be read, `finding` says so, the first as PC_ERROR_CAMERA_MOVED. */
void pc_look_for_camera_motion(const char *take, const struct pc_cameras *cameras,
                               struct pc_span frames, struct pc_error *finding);
