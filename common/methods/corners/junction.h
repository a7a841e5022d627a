/* One place where four squares meet, measured in the board's own coordinates.
 *
 * Half a turn about it leaves the board as it was, whatever the blur, the exposure or the angle of
 * view. So its pixel c minimises (after Schoeps and others, 2020)
 *
 *     sum_u (I(c + h(u)) - I(c + h(-u)) - (g . u) (I(c + h(u)) + I(c + h(-u))))^2
 *
 *     u  a place near one of its four edges, in squares
 *     h  the homography from there to pixels, with h(0) = 0
 *     g  the gradient of the light
 *
 * by Gauss-Newton. A marker's black border keeps the symmetry; its bits are left out. */
#pragma once

#include "camera/board.h"
#include "image/pyramid.h"

/* A small part of the board as it is seen: (u, v) squares from its origin is at the pixel
 * origin + (u across + v down) / (1 + (u, v) . tilt). */
struct pc_board_patch {
    pc_vec2 origin, across, down, tilt;
};

static inline pc_vec2 pc_patch_pixel(const struct pc_board_patch *patch, float u, float v)
{
    float scale = 1 / (1 + u * patch->tilt.x + v * patch->tilt.y);
    return (pc_vec2){patch->origin.x + (u * patch->across.x + v * patch->down.x) * scale,
                     patch->origin.y + (u * patch->across.y + v * patch->down.y) * scale};
}

/* A square's area in pixels; negative if the board is seen mirrored. */
static inline float pc_patch_area(const struct pc_board_patch *patch)
{
    return patch->across.x * patch->down.y - patch->across.y * patch->down.x;
}

/* The pixels between a square's nearer two sides. */
float pc_patch_width(const struct pc_board_patch *patch);

/* The coarsest level at which a square still shows a marker. */
int pc_patch_level(const struct pc_board_patch *patch);

/* By how many grey levels the squares at (+, +) and (-, -) are brighter than the other two. */
float pc_junction_contrast(const struct pc_pyramid *pyramid, const struct pc_board *board,
                           const struct pc_board_patch *patch);

/* Moves the origin to a junction within a quarter of a square whose contrast has that sign, and
 * returns the contrast's size; or 0 if there is none. */
float pc_find_junction(const struct pc_pyramid *pyramid, const struct pc_board *board, float sign,
                       struct pc_board_patch *patch);

/* Places a junction that was found as exactly as the picture allows. False if something covers or
 * cuts it. */
bool pc_polish_junction(const struct pc_pyramid *pyramid, const struct pc_board *board,
                        struct pc_board_patch *patch);
