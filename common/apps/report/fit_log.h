/* How well a result fits each camera over time, and warnings about its outliers. */
#pragma once

#include <jansson.h>

#include "camera/cameras.h"

/* Starts zeroed, but for the first group. */
struct pc_fit_log {
    const struct pc_cameras *cameras;
    bool is_overlap; /* IoU; else NCC, which is lower and noisier */

    int count;
    int *frames;
    float *fits;        /* for each of those, for each camera */
    float *confidences; /* for each: the joints' mean, or NaN */
};

/* Gives the new frame's fits, all NaN, to fill in. */
float *pc_fit_log_add(struct pc_fit_log *log, int frame, float confidence);
void pc_fit_log_free(struct pc_fit_log *log);

/* How far the latest frame's fit is under the recent level, in thresholds: 1 or more is a
 * warning. */
float pc_latest_severity(const struct pc_fit_log *log);

/* The curves, and the warnings in words, the most severe first. */
json_t *pc_fit_log_json(const struct pc_fit_log *log);
