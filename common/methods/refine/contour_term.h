/* Where a surface turns away from a camera, its colour says little and its outline says much. */
#pragma once

#include "methods/refine/consistency.h"
#include "render/raster.h"
#include "render/silhouette_match.h"

enum { PC_EDGE_SEARCH_RADIUS = 5 }; /* pixels */

/* Without a mask: finds the contours that the raster shows, and the nearest clear edge of the
 * picture beside each. An edge's `length` is cut down by any doubt about it. */
void pc_match_picture_edges(struct pc_contours *contours,
                            const struct pc_contour_mesh *contour_mesh,
                            const struct pc_photo_view *witness, const struct pc_raster *raster,
                            float unit, float noise);

/* Springs that close the outline's gaps, which were measured at `heights`. */
void pc_add_contour_targets(struct pc_displacement_map *relief, const struct pc_contours *contours,
                            const float *heights, float weight);

/* The picture's contrast across each pixel of a line, from that far before `middle` to that far
 * past it. `way` is a pixel long. */
PC_DECLARE_KERNEL(pc_edge_profile_kernel, const struct pc_pyramid *pyramid, pc_vec3 middle,
                  pc_vec3 way, float contrast[2 * PC_EDGE_SEARCH_RADIUS + 1]);
