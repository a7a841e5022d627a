/* The occluding contour term. Where a surface turns away from a camera, photo-consistency fails but
 * the outline fixes its place. */
#pragma once

#include "methods/refine/consistency.h"
#include "render/raster.h"
#include "render/silhouette_match.h"

enum { PC_EDGE_SEARCH_RADIUS = 5 }; /* pixels */

/* Without a mask: finds the visible contours, and the nearest clear edge of the picture beside
 * each. An edge's `length` is multiplied by the confidence in its match. */
void pc_match_picture_edges(struct pc_contours *contours,
                            const struct pc_contour_mesh *contour_mesh,
                            const struct pc_photo_view *view, const struct pc_raster *raster,
                            float unit, float noise);

/* Adds the contours' residuals, which were measured at `heights`, with Cauchy weights. */
void pc_add_contour_targets(struct pc_displacement_map *map, const struct pc_contours *contours,
                            const float *heights, float weight);

/* The squared colour difference across each pixel of a line, PC_EDGE_SEARCH_RADIUS either side of
 * `middle`. `direction` is a pixel long. */
PC_DECLARE_KERNEL(pc_edge_profile_kernel, const struct pc_pyramid *pyramid, pc_vec3 middle,
                  pc_vec3 direction, float contrast[2 * PC_EDGE_SEARCH_RADIUS + 1]);
