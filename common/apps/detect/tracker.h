/* Finds people's keypoints and masks in every camera, with few calls to the networks.
 *
 * The people are tracked in the world (methods/people/tracks.h), and the landmark network gets the
 * crops that the tracks predict, in the cameras that views.h chooses. A search for newcomers
 * (search.h) has a budget of its own. */
#pragma once

#include "apps/detect/detector.h"

/* The models must outlive it. NULL on failure. */
struct pc_tracker *pc_detect_tracker_new(const struct pc_models *models, int view_count,
                                         struct pc_detect_params params, struct pc_error *err);
