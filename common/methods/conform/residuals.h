/* Point-to-plane residuals from a mesh to a scan, by projective association. A vertex that no
 * camera sees, or that is in front of a hole, has none. */
#pragma once

#include "render/scan_view.h"
#include "render/visibility.h"

/* Starts zeroed, but for the scan. */
struct pc_scan_residuals {
    const struct pc_scan_view *scan;
    struct pc_vertex_visibility *views;
    struct pc_scan_residual *items; /* for each vertex */
    float *spare;
    int seen_count, count; /* of the vertices that a camera sees, and of those with a residual */
    float median, pixel;   /* of the lengths' sizes, and what a pixel spans there */
};

/* Updates the mesh's normals. Residuals far above the median weigh less, or nothing. */
void pc_measure_scan_residuals(struct pc_scan_residuals *residuals, struct pc_mesh *mesh);
void pc_scan_residuals_free(struct pc_scan_residuals *residuals);

/* Of the mesh last measured: true if its residuals are no more than the scan's noise. */
bool pc_scan_residuals_are_noise(const struct pc_scan_residuals *residuals,
                                 const struct pc_mesh *mesh);

/* Likewise: the median distance to the nearest point of the scan, from the vertices that are seen,
 * or if none is, from all. */
float pc_distance_to_scan(const struct pc_scan_residuals *residuals, const struct pc_mesh *mesh);
