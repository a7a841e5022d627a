/* A first place and delay for every camera, along a maximum spanning tree of their relative poses.
 */
#pragma once

#include "base/warnings.h"
#include "camera/cameras.h"
#include "methods/locate/tracklets.h"

/* `people` and `delays` have one for each camera. The world is the first camera's frame, and its
 * delay is 0. Fails, and names the camera, if one shares nobody with the others. */
bool pc_place_cameras(struct pc_cameras *cameras, const struct pc_tracklets *people, float *delays,
                      struct pc_warnings *warnings, struct pc_error *err);
