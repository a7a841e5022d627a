/* Each vertex's observed colour, in a form that separates its material from the light on it. */
#pragma once

#include "methods/refine/consistency.h"

/* Starts zeroed. */
struct pc_appearance {
    pc_vec3 *colours;     /* luma and chroma, averaged over the triangles around */
    pc_vec3 *log_colours; /* see pc_log_colour */
    float *weights;       /* 0 if unseen, 1 if seen well */
};

/* The logarithm of the luma, and the chroma over the luma. Shading moves the first alone. */
pc_vec3 pc_log_colour(pc_vec3 luma_chroma);

void pc_appearance_gather(struct pc_appearance *appearance, const struct pc_mesh *mesh,
                          const struct pc_triangle_colour *triangle_colours);
void pc_appearance_free(struct pc_appearance *appearance);

/* The gradients of a triangle's barycentric coordinates. Returns its area; if that is 0, they are
 * not set. */
float pc_barycentric_gradients(const pc_vec3 *positions, pc_triangle triangle,
                               pc_vec3 gradients[3]);
