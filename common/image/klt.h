/* Kanade-Lucas-Tomasi tracking of small patches, whatever the exposure. Positions are in texels of
 * a pyramid's finest level. */
#pragma once

#include "image/image.h"

enum {
    PC_KLT_LEVELS = 4,
    PC_KLT_RADIUS = 6,
    PC_KLT_AREA = (2 * PC_KLT_RADIUS + 1) * (2 * PC_KLT_RADIUS + 1)
};

struct pc_klt_level {
    int width, height;
    float *texels;
};

/* Starts zeroed. */
struct pc_klt_pyramid {
    int shrink; /* pixels to a texel of the finest level */
    struct pc_klt_level levels[PC_KLT_LEVELS];
    float *scratch;
    uint16_t *sums;
};

/* The picture is whole, and RGB or grey. It is shrunk by a whole factor to at most `longest`
 * texels. False if it is too small to track in. */
bool pc_klt_build(struct pc_klt_pyramid *pyramid, const struct pc_image *picture, int longest);
void pc_klt_free(struct pc_klt_pyramid *pyramid);

static inline pc_vec2 pc_klt_pixel(const struct pc_klt_pyramid *pyramid, pc_vec2 at)
{
    float shrink = (float)pyramid->shrink;
    return (pc_vec2){(at.x + 0.5F) * shrink - 0.5F, (at.y + 0.5F) * shrink - 0.5F};
}

/* The best corner within a window, by Shi and Tomasi's measure. False if there is none to use. */
bool pc_klt_find_corner(const struct pc_klt_pyramid *pyramid, struct pc_window window, pc_vec2 *at);

/* Each level's texels round a point, with a mean of 0 and a norm of 1. */
struct pc_klt_patch {
    float texels[PC_KLT_LEVELS][PC_KLT_AREA];
};

void pc_klt_cut(const struct pc_klt_pyramid *pyramid, pc_vec2 at, struct pc_klt_patch *patch);

/* Improves where the patch is, from the level `coarsest` down. The picture has the patch's x and y
 * axes as `axes`. Gives their normalised cross-correlation there, or 0 outside the picture. */
float pc_klt_align(const struct pc_klt_pyramid *pyramid, const struct pc_klt_patch *patch,
                   const pc_vec2 axes[2], int coarsest, pc_vec2 *at);

/* How far the whole picture has shifted, by a search at the coarsest level, which `before` is. */
pc_vec2 pc_klt_search_shift(const struct pc_klt_level *before, const struct pc_klt_pyramid *after);
