/* Stops a tool when one of the cameras whose footage it reads moves or fails. */
#pragma once

#include "base/options.h"
#include "io/take/fault_watch.h"
#include "io/take/motion_watch.h"

struct pc_watches {
    bool motion, faults;
};

#define PC_WATCH_FAULTS_OPTION(watches)                                                            \
    PC_FLAG("watch-faults", &(watches)->faults,                                                    \
            "stop at a camera that seems to fail: see perfcap-faults(7)")
#define PC_WATCH_OPTIONS(watches)                                                                  \
    PC_FLAG("watch", &(watches)->motion,                                                           \
            "fail if a camera that has no path moves: see pc-features(1)"),                        \
        PC_WATCH_FAULTS_OPTION(watches)

/* Starts zeroed, but for the first line. */
struct pc_watch {
    struct pc_watches wanted;

    bool has_started;
    int compared_frame; /* the last whose backgrounds were */
    struct pc_motion_watch backgrounds;
    struct pc_fault_watch *faults;
};

/* The first views are those that the calibration is of. Fails with PC_ERROR_CAMERA_MOVED or
 * PC_ERROR_CAMERA_FAULT. */
bool pc_watch_views(struct pc_watch *watch, const struct pc_cameras *cameras, double rate,
                    const struct pc_image_set *views, bool is_last, struct pc_error *err);
void pc_watch_free(struct pc_watch *watch);
