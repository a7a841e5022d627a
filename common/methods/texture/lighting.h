/* The light that fell on the subject, estimated from its shading. lighting.c derives it. */
#pragma once

#include "methods/texture/align.h"

/* Both are in the logarithm of a picture's levels. */
struct pc_lighting_fit {
    pc_vec3 *shading; /* for each vertex: what the light added to the texture's red, green, blue */
    pc_vec3 *slopes[PC_MOST_KEY_FRAMES]; /* for each pose and vertex: its gradient by the normal */
};

/* The views are aligned. The shading's mean over the surface is 0. */
void pc_estimate_lighting(struct pc_lighting_fit *lighting, const struct pc_mesh *mesh,
                          const struct pc_views *views, const struct pc_alignment *alignment);
void pc_lighting_fit_free(struct pc_lighting_fit *lighting);
