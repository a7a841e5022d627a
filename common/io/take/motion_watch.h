/* Notices that a camera has moved, in pictures that are being decoded for something else. */
#pragma once

#include "base/options.h"
#include "camera/cameras.h"
#include "image/feature_tracker.h"

#define PC_WATCH_OPTION(value)                                                                     \
    PC_FLAG("watch", value, "fail if a camera that has no path moves: see pc-features(1)")

/* One frame in so many is compared. That costs a twentieth of decoding them all. */
enum { PC_WATCH_PERIOD = 12 };

/* Starts zeroed. */
struct pc_motion_watch {
    int count;
    struct pc_feature_tracker *detectors; /* for each camera */
};

/* The first call takes the pictures that the calibration is of. A later one fails, with
 * PC_ERROR_CAMERA_MOVED, if a camera without a path no longer shows that background in place. */
bool pc_watch_pictures(struct pc_motion_watch *watch, const struct pc_cameras *cameras,
                       const struct pc_image_set *pictures, struct pc_error *err);
void pc_motion_watch_free(struct pc_motion_watch *watch);
