/* Held-out evaluation: renders the mesh into the witness cameras, which the fit did not use, and
 * measures the optical flow and the silhouette error against their pictures. */
#pragma once

#include "base/error.h"
#include "base/text.h"

/* The options of pc-evaluate(1). `take`, `witness`, `input` and `output` are never NULL. */
struct pc_evaluation_params {
    const char *take, *cameras, *witness, *only, *masks, *input, *before;
    const char *output, *summary, *sheet;
    struct pc_span frames;
    float rate;
};

bool pc_evaluate_held_out(const struct pc_evaluation_params *params, struct pc_error *err);
