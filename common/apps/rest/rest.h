/* The subject's shape at one frame, from a whole take: a first pass, its key frames, and carving.
 */
#pragma once

#include "base/warnings.h"
#include "methods/carve/carve.h"

struct pc_rest_job {
    const struct pc_cameras *cameras;
    const char *hulls, *masks;
    const char *take; /* for its pictures; may be NULL */
    struct pc_span frames;
    int origin; /* the frame of the result; -1 is the first */
    int start;  /* of the first pass; -1 chooses it */
    int key_frames;
    float rate;
    struct pc_carve_params carve;
};

bool pc_make_rest_shape(const struct pc_rest_job *job, struct pc_mesh *surface,
                        struct pc_warnings *warnings, struct pc_error *err);
