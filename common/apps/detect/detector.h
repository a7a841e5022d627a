/* What the two trackers of pc-detect have in common, with a calibration and without. */
#pragma once

#include "apps/detect/queries.h"
#include "tracking/tracker.h"

struct pc_detect_params {
    float rate;         /* views a second of each person whose track is sure; 0 for all */
    float camera_rate;  /* without a calibration: the same, in each camera */
    float search_rate;  /* regions a second, to find newcomers; more while nobody is tracked */
    bool with_masks;    /* then every view is examined in every frame */
    const char *tracks; /* if not NULL, the people are where this table has them */
    float patience;     /* seconds after which to stop if nobody has been found; 0 for never */
};

#define PC_DETECT_DEFAULTS                                                                         \
    ((struct pc_detect_params){.rate = 120, .camera_rate = 30, .search_rate = 20})

/* The first member of each one's own struct, which sets `base` and `params`. */
struct pc_detector {
    struct pc_tracker base;
    struct pc_detect_params params;
    struct pc_keypoint_names *names;
    struct pc_queries queries;
    struct pc_keypoints keypoints[PC_MAX_CAMERAS];
};

/* Gives its tracker; or frees that and gives NULL, if `err` is or gets set. The models must outlive
 * it. */
struct pc_tracker *pc_detector_start(struct pc_detector *detector, const struct pc_models *models,
                                     int view_count, struct pc_error *err);

/* Frees the struct that it is the first member of, too. */
void pc_detector_free(struct pc_detector *detector);
