/* Where a surface turns away from a camera, its colour says little and its outline says much. */
#pragma once

#include "methods/refine/agreement.h"
#include "render/outline.h"
#include "render/raster.h"

enum { PC_RIM_REACH = 5 }; /* pixels */

/* Without a mask: finds the contours that the raster shows, and the nearest clear edge of the
 * picture beside each. An edge's `length` is cut down by any doubt about it. */
void pc_find_picture_outline(struct pc_outline *outline, const struct pc_outlined_mesh *outlined,
                             const struct pc_witness *witness, const struct pc_raster *raster,
                             float unit, float noise);

/* Springs that close the outline's gaps, which were measured at `heights`. */
void pc_add_outline_springs(struct pc_relief *relief, const struct pc_outline *outline,
                            const float *heights, float weight);

/* The picture's contrast across each pixel of a line, from that far before `middle` to that far
 * past it. `way` is a pixel long. */
PC_DECLARE_KERNEL(pc_rim_kernel, const struct pc_pyramid *pyramid, pc_vec3 middle, pc_vec3 way,
                  float contrast[2 * PC_RIM_REACH + 1]);
