/* A camera as a vector of the parameters in camera/camera_errors.h, and its projection's
 * derivatives. */
#pragma once

#include "bundle/bundle.h"

void pc_move_parameters(struct pc_bundle_camera *camera, const double step[PC_CAMERA_PARAMETERS]);

/* The step that would move `from` to `to`. */
void pc_parameter_difference(const struct pc_bundle_camera *to, const struct pc_bundle_camera *from,
                             double step[PC_CAMERA_PARAMETERS]);

/* One coordinate of a pixel. */
struct pc_linear_pixel {
    double value;
    pc_dvec3 by_point;                         /* in the camera's frame */
    double by_parameter[PC_CAMERA_PARAMETERS]; /* only those of the lens are not 0 */
};

/* Projects a point of the camera's own frame, as camera/camera.h does. False if it is not in front.
 */
bool pc_linearise_lens(const struct pc_exact_camera *camera, pc_dvec3 point,
                       struct pc_linear_pixel pixel[2]);
