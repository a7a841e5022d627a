/* What the paper's method carries from frame to frame, and the file of --save and --resume:
 *
 *     perfcap-refine-state 1
 *     NEXT_FRAME VERTEX_COUNT HISTORY_COUNT SIGMA
 *     RED GREEN BLUE LATEST_DISPLACEMENT EARLIER_DISPLACEMENT       a line for each vertex
 *
 * Lengths are metres, with digits enough to come back exactly. */
#pragma once

#include "methods/refine/gaussian_frame.h"

struct pc_refine_checkpoint {
    int next_frame, vertex_count, history_count;
    float sigma;
    pc_colour *colours;
    float *history[PC_REFINE_HISTORY];
};

/* Makes a blank checkpoint. */
void pc_refine_checkpoint_start(struct pc_refine_checkpoint *checkpoint, int frame,
                                int vertex_count);
void pc_refine_checkpoint_free(struct pc_refine_checkpoint *checkpoint);

/* Fills a blank checkpoint, whose frame and vertex count the file must agree with. */
bool pc_read_refine_checkpoint(const char *path, struct pc_refine_checkpoint *checkpoint,
                               struct pc_error *err);
bool pc_write_refine_checkpoint(const char *path, const struct pc_refine_checkpoint *checkpoint,
                                struct pc_error *err);
