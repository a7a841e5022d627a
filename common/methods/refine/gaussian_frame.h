/* One frame's input to the paper's method, which returns a displacement along each vertex's normal.
 * refine.c handles subdivision, the region and the checkpoint. */
#pragma once

#include "render/visibility.h"

enum { PC_REFINE_HISTORY = 2 };

struct pc_gaussian_frame {
    const struct pc_cameras *cameras;
    const struct pc_image_set *pictures;
    const struct pc_image_set *masks; /* may be NULL */
    const struct pc_mesh *mesh; /* subdivided, with normals; the same topology in every frame */
    const struct pc_vertex_visibility *visibilities; /* of that mesh, for each camera */
    const bool *movable;      /* for each vertex; the others' displacements must be 0 */
    const pc_colour *colours; /* for each vertex, at the reference frame */
    float sigma;              /* the scale of detail, in metres */

    int history_count;                       /* how many earlier frames there are */
    const float *history[PC_REFINE_HISTORY]; /* their displacements, the latest first */
};
