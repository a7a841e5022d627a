/* Finds people's keypoints and masks in every camera, with few calls to the networks.
 *
 * The people are tracked in the world (methods/people/tracks.h), and the landmark network gets the
 * crops that the tracks predict, in the cameras that views.h chooses. A search for newcomers
 * (search.h) has a budget of its own. */
#pragma once

#include "methods/detect/models.h"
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

/* The models must outlive it. NULL on failure. */
struct pc_tracker *pc_detect_tracker_new(const struct pc_models *models, int view_count,
                                         struct pc_detect_params params, struct pc_error *err);
