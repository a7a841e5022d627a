/* Notices that a camera has moved, in pictures that are being decoded for something else. */
#pragma once

#include "image/feature_tracker.h"
#include "io/camera/faults_file.h"

/* One frame in so many is compared. */
enum { PC_WATCH_PERIOD = 12 };

/* Starts zeroed. */
struct pc_motion_watch {
    int count;
    struct pc_feature_tracker *detectors; /* for each camera */
};

/* The first call takes the pictures that the calibration is of. A later one marks each camera
 * without a path that no longer shows that background in place, as knocked or zoomed. */
void pc_compare_backgrounds(struct pc_motion_watch *watch, const struct pc_cameras *cameras,
                            const struct pc_image_set *pictures, enum pc_fault_cause *moves);
void pc_motion_watch_free(struct pc_motion_watch *watch);
