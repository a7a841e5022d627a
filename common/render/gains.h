/* Joint estimate of the cameras' exposure and white balance, from points that several see. */
#pragma once

#include "render/visibility.h"

/* For each camera, the factors for red, green and blue that bring it into line with the others.
 * Their geometric mean is 1. The pictures are RGB, and the visibilities are of a mesh with that
 * many vertices, which need only be roughly right. */
void pc_estimate_gains(const struct pc_cameras *cameras,
                       const struct pc_vertex_visibility *visibilities, int vertex_count,
                       const struct pc_image_set *pictures, pc_vec3 *gains);
