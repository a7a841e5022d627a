/* A square of one camera's cells, tried at a run of depths against another camera. Each cell starts
 * from its own depth, so a window lies along the surface, and no picture is rectified. */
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
    float first, step;                          /* what is added to the nearness, in each try */
    int tries;
    bool shuns_edges; /* a bare edge is most often an outline, which is not the same line to both */
    float ray_x[PC_STEREO_CELLS], ray_y[PC_STEREO_CELLS];
    float inverse_depth[PC_STEREO_CELLS]; /* 0 for a cell that is left out */

    /* The result, within the margins: the best addition, to a fraction of a step, and the misfit
     * there as a share of the energy. That is 1 less the correlation, or 1 if there is no minimum.
     */
    float addition[PC_STEREO_CELLS], misfit[PC_STEREO_CELLS];
};

PC_DECLARE_KERNEL(pc_tile_kernel, struct pc_stereo_tile *tile);
