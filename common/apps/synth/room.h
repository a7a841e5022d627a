/* The studio or the yard: a floor at y = 0, four walls, and a ring of cameras. */
#pragma once

#include <stdint.h>

#include "camera/cameras.h"

/* Cameras cam1, cam2 ... at two heights, which see `span` metres across the picture's shorter side
 * at the centre. `distortion` scales their lenses' distortion and skew. The caller frees them. */
void pc_room_ring(uint32_t key, int count, int width, int height, float span, float distortion,
                  struct pc_cameras *cameras);

/* The same, but in upright pairs a metre before `aim`. */
void pc_room_pairs(uint32_t key, int count, int width, int height, pc_vec3 aim, float span,
                   float distortion, struct pc_cameras *cameras);

enum pc_lens_model { PC_LENS_ORDINARY, PC_LENS_RATIONAL, PC_LENS_FISHEYE };

void pc_room_change_lenses(enum pc_lens_model model, struct pc_cameras *cameras);

/* Gives the cameras pictures of three sizes, and lenses of different lengths. */
void pc_room_mix_cameras(uint32_t key, struct pc_cameras *cameras);

/* False beyond the walls. */
bool pc_room_holds(pc_vec3 point);

struct pc_room_hit {
    pc_vec3 point, colour;
    bool is_floor;
};

/* Casts a pixel's ray into the empty room. */
struct pc_room_hit pc_room_trace(uint32_t key, bool outdoor, const struct pc_camera *camera, int x,
                                 int y);
