/* Principal-point refinement. A calibration made in the field is often out by centimetres at the
 * actor. Then no surface meets every camera's contour, and one that tries grows thin. So each
 * picture may shift a little. */
#pragma once

#include "camera/cameras.h"
#include "io/file/checkpoint.h"
#include "methods/surface/contour_term.h"
#include "tracking/frame.h"

/* A camera's shift is `corrected` less `calibrated`, and holds from frame to frame. */
struct pc_principal_points {
    struct pc_cameras given, refined; /* the current frame's, without the shifts and with them */
    pc_vec2 calibrated[PC_MAX_CAMERAS], corrected[PC_MAX_CAMERAS];
};

void pc_principal_points_init(struct pc_principal_points *points, const struct pc_cameras *cameras);
void pc_principal_points_free(struct pc_principal_points *points);
void pc_principal_points_add_to_checkpoint(struct pc_principal_points *points,
                                           struct pc_checkpoint *checkpoint);
void pc_principal_points_set_frame(struct pc_principal_points *points,
                                   const struct pc_frame *frame);

/* Camera c of any frame, with its shift. */
struct pc_camera pc_corrected_camera(const struct pc_principal_points *points,
                                     const struct pc_frame *frame, int c);

/* Moves each principal point by `share` of the residual between its camera's contour matches and
 * the fitted vertices, less any part that moving the subject would explain. */
void pc_refine_principal_points(struct pc_principal_points *points,
                                const struct pc_contour_matches *matches,
                                const struct pc_mesh *fitted, float share);

/* A camera's shift, in the picture and at the subject. */
struct pc_camera_shift {
    int camera;
    float pixels, metres;
};

struct pc_camera_shift pc_largest_camera_shift(const struct pc_principal_points *points,
                                               const struct pc_mesh *subject);
