/* The warnings that a run gave, from the records that it keeps in its work folder: see base/job.h.
 */
#pragma once

#include "apps/report/verdict.h"
#include "camera/cameras.h"

/* Starts zeroed, but for the first group. */
struct pc_run_warnings {
    const struct pc_cameras *cameras;
    struct pc_span frames;

    int count;
    struct pc_doubt *items; /* each with the camera and the frames that it names, if any */
    bool doubts_body;       /* one is about the joints or clicks that the run started from */
};

/* Reads perfcap's own, and those of the files that are still there of `stages`, a list between
 * commas, in its order. A NULL list is every stage. */
void pc_read_run_warnings(const char *work, const char *stages, struct pc_run_warnings *warnings);
void pc_run_warnings_free(struct pc_run_warnings *warnings);
