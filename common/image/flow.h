/* Dense optical flow between two pictures whose gains may differ. flow.c derives it. */
#pragma once

#include "image/flow_level.h"
#include "image/image.h"

enum { PC_MAX_FLOW_LEVELS = 6 }; /* enough for motions of about 50 pixels */

/* Starts zeroed, and keeps its memory for the next pair. One thread uses it. */
struct pc_flow {
    struct pc_window window;
    struct pc_flow_level levels[PC_MAX_FLOW_LEVELS]; /* the finest first */
    float *memory;
};

/* Finds where each pixel of `from` went in `to`. Both are RGB, and `to` holds the window of `from`,
 * which is not empty. Outside `mask`, if there is one, the flow only continues its surroundings. */
void pc_flow_find(struct pc_flow *flow, const struct pc_image *from, const struct pc_image *to,
                  const struct pc_image *mask);
void pc_flow_free(struct pc_flow *flow);

/* In pixels. (x, y) is in the whole picture's coordinates, and must lie in the window. */
static inline pc_vec2 pc_flow_at(const struct pc_flow *flow, int x, int y)
{
    const struct pc_flow_level *finest = flow->levels;
    int at = (y - flow->window.top) * finest->stride + x - flow->window.left;
    return (pc_vec2){finest->u[at], finest->v[at]};
}
