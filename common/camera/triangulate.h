/* The point that several cameras see, when some of them may be wrong. */
#pragma once

#include "camera/rig.h"

struct pc_sighting {
    int camera;
    pc_vec2 pixel;
    float weight;    /* positive */
    float tolerance; /* in pixels: a sighting further than this from the point is wrong */
};

/* How far the point appears from the sighting, in pixels; infinite behind the camera. */
float pc_sighting_miss(const struct pc_rig *rig, const struct pc_sighting *sighting, pc_vec3 point);

/* Finds the point that most sightings agree on; if no two agree, the nearest that two come to it.
 * False if no two rays pass each other, at a useful angle, in front of their cameras. */
bool pc_triangulate(const struct pc_rig *rig, const struct pc_sighting *sightings, int count,
                    pc_vec3 *point);
