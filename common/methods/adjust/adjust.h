/* Refines a calibration and its delays on the actors and on the floor round them. adjust.c says
 * how. */
#pragma once

#include "base/text.h"
#include "base/warnings.h"
#include "camera/camera_errors.h"
#include "camera/exact.h"
#include "io/take/clock.h"

struct pc_adjust_params {
    const char *take, *keypoints;
    struct pc_span frames;
    bool is_rough; /* the calibration was made from keypoints, and its lenses are guesses */
    bool is_quick; /* read no picture unless the keypoints show a fault */
};

/* `cameras` are those in use, and `clock` is theirs. Their entries in `calibration` and the clock's
 * offsets are changed, where the footage clearly calls for it; only the offsets, if some cameras
 * move. Fills each one's errors. */
bool pc_adjust_cameras(const struct pc_adjust_params *params, const struct pc_cameras *cameras,
                       struct pc_exact_cameras *calibration, struct pc_clock *clock,
                       struct pc_camera_errors *errors, struct pc_warnings *warnings,
                       struct pc_error *err);
