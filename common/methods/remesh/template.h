/* A template from one frame's surface: manifold, evenly meshed, and without specks. */
#pragma once

#include "mesh/mesh.h"

struct pc_template_params {
    float edge;  /* metres; 0 or NaN follows the input's own density */
    float speck; /* pieces with less than this share of the largest one's area are dropped */

    /* A sizing field, or NULL: the share of `edge`, above 0 and at most 1, that is wanted at a
     * point. It may have steps, which are graded. */
    float (*size_at)(const void *context, pc_vec3 point);
    const void *context;
    bool is_adaptive; /* without one: edges are shorter where the surface curves most */
};

struct pc_template_params pc_template_defaults(void);

/* `input` is any triangles, or points with normals. A failure names neither file nor frame. */
bool pc_make_template(const struct pc_mesh *input, const struct pc_template_params *params,
                      struct pc_mesh *template, struct pc_error *err);
