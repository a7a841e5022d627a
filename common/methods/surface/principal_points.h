/* Principal-point refinement. A calibration made in the field is often out by centimetres at the
 * actor. Then no surface meets every camera's contour, and one that tries grows thin. So each
 * picture may shift a little. */
#pragma once

#include "camera/cameras.h"
#include "methods/surface/contour_term.h"

/* Moves each camera's principal point by `share` of the residual between its contour matches and
 * the fitted vertices, less any part that moving the subject would explain. `given` are the cameras
 * as they were calibrated. */
void pc_refine_principal_points(struct pc_cameras *cameras, const struct pc_cameras *given,
                                const struct pc_contour_matches *matches,
                                const struct pc_mesh *fitted, float share);

/* A camera's shift, in the picture and at the subject. */
struct pc_camera_shift {
    int camera;
    float pixels, metres;
};

struct pc_camera_shift pc_largest_camera_shift(const struct pc_cameras *cameras,
                                               const struct pc_cameras *given,
                                               const struct pc_mesh *subject);
