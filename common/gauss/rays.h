/* A camera's rays and the colours seen along them, in packets (tiles) of neighbours. */
#pragma once

#include "base/machine.h"
#include "camera/camera.h"
#include "image/image.h"

enum { PC_TILE_SIDE = 4, PC_TILE_RAYS = PC_TILE_SIDE * PC_TILE_SIDE };
_Static_assert((int)PC_TILE_RAYS % (int)PC_MAX_LANES == 0, "a tile is whole vectors");

struct pc_tile {
    float directions[3][PC_TILE_RAYS]; /* unit vectors in the world */
    float colours[3][PC_TILE_RAYS];
    float weights[PC_TILE_RAYS]; /* the pixels that each stands for; 0 for the padding */
    pc_vec2 pixels[PC_TILE_RAYS];
    int count;
    pc_vec3 axis; /* of a cone that holds them all */
    float sine, cosine;
};

/* Starts zeroed, and keeps its memory when begun again. */
struct pc_rays {
    const struct pc_camera *camera;
    int tile_count;
    struct pc_tile *tiles;
    bool open; /* the last tile takes more rays */
};

void pc_rays_begin(struct pc_rays *rays, const struct pc_camera *camera);
void pc_rays_free(struct pc_rays *rays);

/* Add neighbours one after another, and end the tile before each jump and after the last ray. */
void pc_rays_add(struct pc_rays *rays, pc_vec2 pixel, pc_vec3 colour, float weight);
void pc_rays_end_tile(struct pc_rays *rays);

/* Adds a ray for each square of `step` pixels in a window, with its mean red, green and blue of 0
 * to 1. The RGB picture holds the window, or is NULL for black. */
void pc_rays_add_window(struct pc_rays *rays, const struct pc_image *picture,
                        struct pc_window window, int step);

static inline pc_vec3 pc_tile_vector(const float rows[3][PC_TILE_RAYS], int ray)
{
    return (pc_vec3){rows[0][ray], rows[1][ray], rows[2][ray]};
}

static inline void pc_set_tile_vector(float rows[3][PC_TILE_RAYS], int ray, pc_vec3 value)
{
    rows[0][ray] = value.x;
    rows[1][ray] = value.y;
    rows[2][ray] = value.z;
}
