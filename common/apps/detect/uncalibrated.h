/* Finds and follows people in each camera by itself, so that the cameras can be calibrated from
 * them. All cameras are examined in the same frames, and no two share a track's number. */
#pragma once

#include "apps/detect/detector.h"

/* The models must outlive it. NULL on failure. */
struct pc_tracker *pc_uncalibrated_tracker_new(const struct pc_models *models, int view_count,
                                               struct pc_detect_params params,
                                               struct pc_error *err);
