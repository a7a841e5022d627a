/* What hollows.c and its kernel share: a plane sweep under each vertex, in one frame. */
#pragma once

#include "methods/carve/key_frame.h"
#include "render/visibility.h"

/* A few steps lie outside the surface, so that a minimum on it shows as one. */
enum { PC_DEPTH_STEPS = PC_MAX_LANES, PC_SURFACE_STEP = 3 };

struct pc_depth_costs {
    float at[PC_DEPTH_STEPS];
};

struct pc_depth_sweep {
    const struct pc_carve_frame *frame;
    const struct pc_mesh *mesh; /* in that frame; its normals are the directions of the sweep */
    const struct pc_vertex_visibility *visibilities;
    const pc_vec3 *gains;
    float stride;    /* metres */
    int vertex_step; /* from one vertex that is swept to the next */

    struct pc_depth_costs *costs; /* for each vertex: sums, with these weights */
    float *weights;
};

/* Adds the frame's costs to those of some vertices. */
PC_DECLARE_KERNEL(pc_depth_sweep_kernel, const struct pc_depth_sweep *sweep, int first, int end);
