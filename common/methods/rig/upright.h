/* The axes of a figure that stands flat and symmetric, as in an A or T pose. */
#pragma once

#include "skeleton/template_sdf.h"

/* Drops the pieces that lie apart from the largest, such as a ball. */
void pc_drop_props(struct pc_mesh *mesh);

/* The rows of the result are across, along and through the figure: right-handed, but up to a half
 * turn about any of them. `middle` gets the centre of its skin. */
pc_mat3 pc_find_upright(const struct pc_template_sdf *sdf, pc_vec3 *middle);
