/* Refinement of a stream of meshes, from paths to paths. */
#pragma once

#include "methods/refine/refine.h"
#include "tracking/source.h"

struct pc_refine_job {
    struct pc_source_paths paths;
    const char *input, *output;
    const char *save;       /* for the paper's checkpoint; may be NULL */
    struct pc_span frames;  /* that are written */
    struct pc_span context; /* that are read too, for the temporal filter */
    struct pc_refine_params params;
};

/* `tool` labels the progress. */
bool pc_run_refine_job(const struct pc_refine_job *job, const char *tool, struct pc_error *err);
