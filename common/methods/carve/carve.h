/* A rest shape by space carving across time: one frame's hull, less what other frames show to be
 * empty once they are brought back to its pose. carve.c has the steps. */
#pragma once

#include "methods/carve/key_frame.h"
#include "methods/carve/warp.h"

struct pc_carve_params {
    int tolerance, min_views; /* as the hulls were made with */
    float rounding;           /* multiplies the smoothing of ridges that no outline shows */
    float depth;              /* multiplies how deep the pictures may hollow the shape */
};

struct pc_carve_params pc_carve_defaults(void);

struct pc_carve_input {
    const struct pc_mesh *hull; /* of the rest frame */
    struct pc_warp *warp;       /* of the tracked mesh, from that frame */
    const bool *is_tracked;     /* for each of its vertices: false where it is lost; or NULL */
    int frame_count;
    const struct pc_carve_frame *frames; /* the first is the rest frame */
};

/* A closed, manifold surface, about as dense as the hull. */
void pc_carve(const struct pc_carve_input *input, struct pc_carve_params params,
              struct pc_mesh *surface);
