/* The inside of the surface: each vertex should look as it is expected to. */
#pragma once

#include "methods/surface/tugs.h"
#include "methods/surface/view.h"

struct pc_likeness {
    const struct pc_surface_view *views;
    int view_count, level;
    const pc_vec3 *positions; /* padded, like the areas */
    const float *areas;
    float weight;
    struct pc_tugs tugs;
};

/* Sets the tugs of the vertices from `first` up to `end`, both multiples of PC_MAX_LANES. */
PC_DECLARE_KERNEL(pc_likeness_kernel, const struct pc_likeness *match, int first, int end);

/* The texels at which a view shows the vertices, at one level of the matching. */
PC_DECLARE_KERNEL(pc_glimpse_kernel, const struct pc_surface_view *view, int level, int count,
                  uint32_t *texels);
