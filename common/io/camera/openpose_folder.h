/* Finding a camera's file in a folder of OpenPose's output. */
#pragma once

#include "base/error.h"

/* The file for one frame, which the caller frees. NULL if the folder has nothing for the camera,
 * and NULL with an error if it has, but not for that frame. See pc-joints(1) for the layouts. */
char *pc_openpose_path(const char *folder, const char *camera, int frame, struct pc_error *err);
