/* The exposure and white balance of every view, from the patches that several see. */
#pragma once

#include "methods/texture/align.h"

/* For each view, the gains that bring it into line with the others, from the projections' latest
 * comparison. Their geometric mean is 1. With `within_frames`, only views of one frame are
 * compared, so that a change in the light on a patch is not taken for one of exposure. */
void pc_find_exposures(const struct pc_alignment *alignment, const struct pc_views *views,
                       bool within_frames, pc_vec3 *gains);
