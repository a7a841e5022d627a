/* One level of the optical flow's pyramid, shared by flow.c and its kernels. */
#pragma once

#include "base/machine.h"

/* A plane's rows are padded to whole vectors, and have this many more values on every side. */
enum { PC_FLOW_MARGIN = 4 };

/* Each plane points at its first pixel. The symbols are those of flow.c. */
struct pc_flow_level {
    int width, height, stride;
    float *from, *to; /* A and B */
    float *mask;      /* m */
    float *u, *v;

    float *warped;                 /* B(x + w) */
    float *xx, *xy, *yy, *xt, *yt; /* the data term: its matrix J, and its right side */
    float *east, *south;           /* the smoothness term: the links to two neighbours */
    float *next_u, *next_v;
};

/* Fills the padding and the margins with the nearest pixel. */
void pc_flow_pad(const struct pc_flow_level *level, float *plane);

/* The taps 1 4 6 4 1, `spacing` pixels apart (1 or 2), each way. `from` is extended, and `to`,
 * which may be the same, comes out so. It overwrites level->warped. */
PC_DECLARE_KERNEL(pc_flow_blur_kernel, const struct pc_flow_level *level, const float *from,
                  int spacing, float *to);

/* Takes the local mean and contrast out of an extended plane. It overwrites level->xx too. */
PC_DECLARE_KERNEL(pc_flow_normalise_kernel, const struct pc_flow_level *level, float *plane);

/* One warp: linearises the energy at the present flow, and moves towards that minimum. */
PC_DECLARE_KERNEL(pc_flow_warp_kernel, const struct pc_flow_level *level);
