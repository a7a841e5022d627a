/* Correspondences between a mesh's occluding contours and one camera's mask. */
#pragma once

#include "image/image.h"
#include "render/contours.h"

/* Keeps the contour edges that have the mask's border within `reach` metres, and no other edge
 * nearer to it, and sets their residuals. */
void pc_match_silhouette(struct pc_contours *contours, const struct pc_contour_mesh *contour_mesh,
                         const struct pc_camera *camera, const struct pc_image *mask, float reach,
                         float edge_length);

/* From PC_MAX_LANES contours, each along the line to its probe: forwards from inside the subject,
 * backwards from outside. */
struct pc_border_crossings {
    unsigned found;                         /* a bit for each that has a border so near */
    float share[PC_MAX_LANES];              /* of the way to the probe */
    float x[PC_MAX_LANES], y[PC_MAX_LANES]; /* where the border is */
};

/* The mask's window is not empty. */
PC_DECLARE_KERNEL(pc_border_crossing_kernel, const struct pc_camera *camera,
                  const struct pc_image *mask, const pc_vec3 *starts, const pc_vec3 *probes,
                  int count, struct pc_border_crossings *crossings);
