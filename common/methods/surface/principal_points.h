/* A calibration made in the field is often out by centimetres at the actor. Then no surface meets
 * every camera's outline, and one that tries grows thin. So each picture may slide a little. */
#pragma once

#include "camera/cameras.h"
#include "methods/surface/contour_term.h"

/* Moves each camera's principal point by `share` of what is left between its borders and the
 * fitted vertices, less any part that moving the subject would explain. `given` is the rig as it
 * was calibrated. */
void pc_aim_cameras(struct pc_cameras *cameras, const struct pc_cameras *given,
                    const struct pc_borders *borders, const struct pc_mesh *fitted, float share);

/* A camera's slide, as it shows at the subject. */
struct pc_misaim {
    int camera;
    float pixels, metres;
};

struct pc_misaim pc_worst_misaim(const struct pc_cameras *cameras, const struct pc_cameras *given,
                                 const struct pc_mesh *subject);
