/* What pc-locate reads and writes. */
#pragma once

#include "base/text.h"
#include "base/warnings.h"

struct pc_locate_job {
    const char *take, *cameras, *only, *keypoints; /* the first may be NULL */
    const char *calibration, *offsets, *errors;    /* to write; all but the first may be NULL */
    struct pc_span frames;
    float rate, height; /* 0 if not given */
    bool is_fisheye, lenses_are_known;
    struct pc_warnings warnings;
};

bool pc_run_locate(struct pc_locate_job *job, struct pc_error *err);
