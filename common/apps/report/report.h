/* report.html: a result in one file, to judge by eye. See pc-report(1). */
#pragma once

#include "base/text.h"
#include "io/take/playback.h"

enum { PC_MOST_STAGES = 4 };

/* Any path may be NULL, but there are stages or poses. All are read twice, so none is a pipe. */
struct pc_report_params {
    int stage_count;
    struct {
        const char *name, *path;
    } stages[PC_MOST_STAGES]; /* the result is the last */
    const char *poses, *body, *masks, *texture, *about, *times, *paths;
    struct pc_span frames;
    struct pc_playback playback;
    float megabytes;
};

bool pc_write_report(struct pc_report_params *params, const char *path, struct pc_error *err);
