/* Drawing a stream of meshes or poses into pictures or a video, from paths to paths. */
#pragma once

#include "base/text.h"
#include "render/viewer.h"

/* The options of pc-render(1). One that was not given is NULL or NaN. */
struct pc_render_job {
    const char *input, *output, *take, *cameras, *only, *pictures, *masks, *size, *up, *texture;
    const char *poses, *body, *paths;
    struct pc_span frames;
    enum { PC_OVER_NOTHING, PC_OVER_PICTURES, PC_OVER_MASKS } over;
    bool preview;
    float rate;
    struct pc_viewer_params view;
};

/* Fills in the job's defaults as it goes. `tool` labels the progress. */
bool pc_run_render_job(struct pc_render_job *job, const char *tool, struct pc_error *err);
