/* The record of a result's fit, and what in it deserves a look. */
#pragma once

#include <jansson.h>

#include "camera/cameras.h"

/* Starts zeroed, but for the first group. */
struct pc_fit_log {
    const struct pc_cameras *cameras;
    bool is_overlap; /* else a correlation, which is lower and less steady */

    int count;
    int *frames;
    float *fits;        /* for each of those, for each camera */
    float *confidences; /* for each: the joints' mean, or NaN */
};

/* Gives the new frame's fits, all NaN, to fill in. */
float *pc_fit_log_add(struct pc_fit_log *log, int frame, float confidence);
void pc_fit_log_free(struct pc_fit_log *log);

/* How far the latest frame's fit is under what was usual before it: from 1, that is doubtful. */
float pc_latest_severity(const struct pc_fit_log *log);

/* The curves, and the doubts in words, the gravest first. */
json_t *pc_fit_log_json(const struct pc_fit_log *log);
