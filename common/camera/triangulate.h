/* The point that several cameras see, when some of them may be wrong. */
#pragma once

#include "camera/cameras.h"

struct pc_observation {
    int camera;
    pc_vec2 pixel;
    float weight;    /* positive */
    float tolerance; /* in pixels: a sighting further than this from the point is wrong */
};

/* How far the point appears from the sighting, in pixels; infinite behind the camera. */
float pc_reprojection_error(const struct pc_cameras *cameras,
                            const struct pc_observation *observation, pc_vec3 point);

/* Finds the point that most sightings agree on; if no two agree, the nearest that two come to it.
 * False if no two rays pass each other, at a useful angle, in front of their cameras. */
bool pc_triangulate(const struct pc_cameras *cameras, const struct pc_observation *observations,
                    int count, pc_vec3 *point);
