/* Robust triangulation: the point that several cameras observe, when some observations are
 * outliers. */
#pragma once

#include "camera/cameras.h"

struct pc_observation {
    int camera;
    pc_vec2 pixel;
    float weight;    /* positive */
    float tolerance; /* in pixels: the largest reprojection error of an inlier */
};

/* In pixels; infinite behind the camera. */
float pc_reprojection_error(const struct pc_cameras *cameras,
                            const struct pc_observation *observation, pc_vec3 point);

/* Finds the point that most observations agree on; if no two agree, the nearest that two come to
 * it. False if no two rays pass each other, at a useful angle, in front of their cameras. */
bool pc_triangulate(const struct pc_cameras *cameras, const struct pc_observation *observations,
                    int count, pc_vec3 *point);
