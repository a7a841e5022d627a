/* How well a result fits each camera over time, and warnings about its outliers. */
#pragma once

#include "apps/report/verdict.h"
#include "camera/cameras.h"

/* Starts zeroed, but for the first group. */
struct pc_fit_log {
    const struct pc_cameras *cameras;
    bool is_overlap; /* IoU; else NCC, which is lower and noisier */
    bool is_of_body; /* a skeleton's few spheres, which is noisier still */

    int count;
    int *frames;
    float *fits;        /* for each of those, for each camera */
    float *confidences; /* for each: the least of any actor since the one before, or NaN */
};

/* Gives the new frame's fits, all NaN, to fill in. */
float *pc_fit_log_add(struct pc_fit_log *log, int frame, float confidence);
void pc_fit_log_free(struct pc_fit_log *log);

/* Adds the dips in the fit, and the cameras that fit poorly, once all else is in the verdict. */
void pc_judge_fit(const struct pc_fit_log *log, struct pc_verdict *verdict);

/* The curves, and as `weakest` the cameras that fit least, each with its worst `frame`. */
json_t *pc_fit_log_json(const struct pc_fit_log *log);
