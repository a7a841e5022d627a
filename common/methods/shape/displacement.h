/* One rest shape from the surfaces that were fitted to several frames. */
#pragma once

#include "mesh/mesh.h"

/* What one frame says of a vertex. */
struct pc_shape_sample {
    float offset; /* metres that it should move along its normal */
    float weight; /* 1 for a clear outline; 0 if the frame says nothing */
};

/* Moves the vertices of `shape`, which began as `prior` and keeps its detail. `samples` has a row
 * of vertices for each frame, and `size` is the subject's. */
void pc_fit_rest_shape(const struct pc_mesh *prior, const struct pc_shape_sample *samples,
                       int frame_count, float size, struct pc_mesh *shape);
