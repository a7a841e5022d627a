/* A square of one camera's cells, matched against another camera at a run of offsets from each
 * cell's own inverse depth. match.h has the cost. */
#pragma once

#include "base/machine.h"
#include "camera/camera.h"
#include "image/plane.h"

enum {
    PC_STEREO_SIDE = 48,
    PC_STEREO_MARGIN = 4,
    PC_STEREO_CELLS = PC_STEREO_SIDE * PC_STEREO_SIDE
};
enum { PC_STEREO_INSIDE = PC_STEREO_SIDE - 2 * PC_STEREO_MARGIN };

struct pc_stereo_tile {
    const struct pc_camera *camera, *other;
    const struct pc_plane *plane, *other_plane; /* bands of the same level */
    int left, top;                              /* in cells */
    float first, step;                          /* the candidates' offsets */
    int candidate_count;
    bool rejects_edges; /* a lone edge is most often an outline, which differs between the views */
    float ray_x[PC_STEREO_CELLS], ray_y[PC_STEREO_CELLS];
    float inverse_depth[PC_STEREO_CELLS]; /* 0 for a cell that is left out */

    /* The result, within the margins: the best offset, to a fraction of a step, and its cost, which
     * is 1 if there is no minimum. */
    float offset[PC_STEREO_CELLS], cost[PC_STEREO_CELLS];
};

PC_DECLARE_KERNEL(pc_tile_kernel, struct pc_stereo_tile *tile);
