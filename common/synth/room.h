/* The studio: a tiled floor at y = 0, panelled walls, and a ring of cameras. */
#pragma once

#include <stdint.h>

#include "camera/rig.h"

/* Cameras cam1, cam2 ... at two heights, which see `span` metres across the picture's shorter side
 * at the centre. `distortion` scales their lenses' distortion and skew. The caller frees the rig.
 */
void pc_room_rig(uint32_t key, int count, int width, int height, float span, float distortion,
                 struct pc_rig *rig);

struct pc_room_sight {
    pc_vec3 point, colour;
    bool is_floor;
};

/* What a camera sees of the empty room at a pixel. */
struct pc_room_sight pc_room_look(uint32_t key, const struct pc_camera *camera, int x, int y);
