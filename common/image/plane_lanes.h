/* Sampling a plane in lanes. Positions are in its texels, and clamped to it. */
#pragma once

#include "base/lanes.h"
#include "image/plane.h"

/* A bilinear value, less 128, and its derivatives. */
struct pc_plane_value {
    pc_floats value, per_x, per_y;
};

static inline struct pc_plane_value pc_plane_sample(const struct pc_plane *plane, pc_floats x,
                                                    pc_floats y)
{
    const float almost_one = 0.998F;
    x = pc_lanes_clamp(x, 0, (float)plane->width - 2 + almost_one);
    y = pc_lanes_clamp(y, 0, (float)plane->height - 2 + almost_one);
    pc_ints i = pc_to_ints(x), j = pc_to_ints(y), at = j * plane->width + i;
    pc_floats u = x - pc_to_floats(i), v = y - pc_to_floats(j);
    pc_ints above = pc_gather_bytes(plane->texels, at);
    pc_ints below = pc_gather_bytes(plane->texels + plane->width, at);
    pc_floats a = pc_to_floats(above & 255), b = pc_to_floats(below & 255);
    pc_floats top_slope = pc_to_floats(above >> 8 & 255) - a;
    pc_floats bottom_slope = pc_to_floats(below >> 8 & 255) - b;
    pc_floats top = a + top_slope * u, per_y = b + bottom_slope * u - top;
    return (struct pc_plane_value){top + per_y * v - 128.0F,
                                   top_slope + (bottom_slope - top_slope) * v, per_y};
}

/* The inverse of reading a texel: stores the nearest bytes. */
static inline void pc_store_texels(uint8_t *to, pc_floats values)
{
    pc_store_bytes(to, values + 128.5F);
}

static inline pc_floats pc_load_texels(const uint8_t *from)
{
    return pc_to_floats(pc_load_bytes(from) - 128);
}
