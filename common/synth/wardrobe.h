/* The colours of things, from 0 to 255, as functions of a point at rest. A pixel spans `footprint`
 * metres there: edges are that soft, and finer grain fades out. The key picks the prints. */
#pragma once

#include <stdint.h>

#include "math/vector.h"

pc_vec3 pc_figure_colour(uint32_t key, pc_vec3 rest, float footprint);

/* These two are centred on the origin. */
pc_vec3 pc_ball_colour(uint32_t key, pc_vec3 rest, float footprint);
pc_vec3 pc_sphere_colour(uint32_t key, pc_vec3 rest, float footprint);
