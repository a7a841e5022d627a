/* The figure at rest as a signed distance field (SDF): a smooth union of capsules, and a skirt. */
#pragma once

#include "apps/synth/dance.h"

#define PC_SKIRT_WAIST 1.04F
#define PC_SKIRT_HEM 0.61F

/* Around the whole figure. */
#define PC_FIGURE_BOX ((pc_box){{-0.76F, -0.02F, -0.3F}, {0.76F, 1.76F, 0.3F}})

/* The approximate signed distance, negative inside. The physique gives the girth and the clothes;
 * its lengths are for pc_physique_stretch. */
float pc_figure_sdf(const struct pc_physique *physique, pc_vec3 point);

/* How far a point is from the skirt's axis, as a share of the way to its cloth. */
float pc_skirt_reach(pc_vec3 point);

/* The linear blend skinning weights of a point of the surface. They add up to 1. */
void pc_figure_skin_weights(const struct pc_physique *physique, pc_vec3 point,
                            float weights[PC_DANCER_BONES]);
