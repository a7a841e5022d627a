/* Cross-view association of the people that a 2D keypoint detector found in each camera. */
#pragma once

#include "io/camera/openpose.h"
#include "methods/people/triangulation.h"

/* Gives the keypoints of the `wanted` most prominent people as clicks, or for 0 of all who are
 * about as prominent as the first. Several are named actor1, actor2 and so on. */
bool pc_choose_actors(const struct pc_cameras *cameras, const struct pc_people *people, int wanted,
                      struct pc_warnings *warnings, struct pc_clicks *clicks, struct pc_error *err);
