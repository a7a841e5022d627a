/* Brightness between the texels of a pyramid of a whole picture. */
#pragma once

#include "image/pyramid.h"

enum { PC_LUMA_BITS = 0xFFF, PC_LUMA_STEPS = 8 }; /* of a texel; in a grey level */

/* In grey levels, at a place in the picture's own pixels; clamped to the picture. */
static inline float pc_luma_at(const struct pc_pyramid *pyramid, int level, pc_vec2 pixel)
{
    const struct pc_pyramid_level *plane = &pyramid->levels[level];
    float scale = 1 / (float)(1 << level);
    float x = pc_clampf(pixel.x * scale, 0, (float)plane->width - 1.01F);
    float y = pc_clampf(pixel.y * scale, 0, (float)plane->height - 1.01F);
    int column = (int)x, row = (int)y;
    const uint32_t *above = plane->texels + row * plane->width + column;
    const uint32_t *below = above + plane->width;
    float a = (float)(above[0] & PC_LUMA_BITS), b = (float)(above[1] & PC_LUMA_BITS);
    float c = (float)(below[0] & PC_LUMA_BITS), d = (float)(below[1] & PC_LUMA_BITS);
    a += (b - a) * (x - (float)column);
    c += (d - c) * (x - (float)column);
    return (a + (c - a) * (y - (float)row)) / PC_LUMA_STEPS;
}
