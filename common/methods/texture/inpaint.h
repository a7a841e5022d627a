/* Painting the texels that no camera saw well. */
#pragma once

#include "methods/texture/texels.h"

/* `sureness` runs from 0, for a texel with no colour, to 255 for one that is left alone. The mesh
 * has UVs. A piece that has no sure texel becomes grey. */
void pc_inpaint(const struct pc_texels *texels, const struct pc_mesh *mesh, const uint8_t *sureness,
                pc_colour *colours);
