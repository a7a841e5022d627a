/* report.html: a result in one file, to judge by eye. See pc-report(1). */
#pragma once

#include "base/text.h"
#include "methods/angles/postures.h"

enum { PC_MOST_STAGES = 4 };

/* What a stage left, under the stage's name. */
struct pc_report_file {
    const char *name, *path;
};

/* Any path may be NULL, but there are stages or poses. All are read twice, so none is a pipe. */
struct pc_report_params {
    int stage_count;
    struct pc_report_file stages[PC_MOST_STAGES]; /* meshes: the result is the last */
    int errors_count;
    struct pc_report_file errors[PC_MOST_STAGES]; /* each an errors.tsv, in the order made */
    const char *poses, *body, *masks, *texture, *about, *times, *paths, *offsets;
    const char *work, *work_stages; /* whose warnings are listed: see run_warnings.h */
    struct pc_span frames;
    struct pc_playback playback;
    struct pc_posture_params postures; /* only its tracks and cut-off are read */
    float megabytes;
};

bool pc_write_report(struct pc_report_params *params, const char *path, struct pc_error *err);
