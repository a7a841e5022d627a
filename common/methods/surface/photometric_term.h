/* The photometric term: each visible vertex should have the colour that the appearance model
 * expects. */
#pragma once

#include "deform/vertex_terms.h"
#include "methods/surface/view.h"

struct pc_photometric_term {
    const struct pc_surface_view *views;
    int view_count, level;
    const pc_vec3 *positions; /* padded, like the areas */
    const float *areas;
    float weight;
    struct pc_vertex_terms terms;
    bool is_sparse; /* each run of vertices takes every other camera, at twice the weight */
};

/* Sets the terms of the vertices from `first` up to `end`, both multiples of PC_MAX_LANES. */
PC_DECLARE_KERNEL(pc_photometric_term_kernel, const struct pc_photometric_term *term, int first,
                  int end);

/* The texels at which a view shows the vertices, at one level of the matching. */
PC_DECLARE_KERNEL(pc_vertex_texels_kernel, const struct pc_surface_view *view, int level, int count,
                  uint32_t *texels);
