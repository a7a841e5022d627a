/* Sampling a pyramid in lanes. Positions are in a level's texels, and clamped to it. */
#pragma once

#include "image/pyramid.h"
#include "math/lanes3.h"

/* Luma and chroma in grey levels, the chroma still offset by 512. */
static inline pc_lanes3 pc_unpack_texels(pc_ints texels)
{
    return (pc_lanes3){pc_to_floats(texels & 4095) * 0.125F, pc_to_floats(texels >> 12 & 1023),
                       pc_to_floats(texels >> 22 & 1023)};
}

static inline pc_ints pc_pack_texels(pc_lanes3 colour)
{
    pc_ints red = pc_to_ints(pc_lanes_clamp(colour.z + 0.5F, 1, 1023));
    return pc_to_ints(pc_lanes_clamp(colour.x * 8.0F + 0.5F, 0, 4095)) +
           pc_to_ints(pc_lanes_clamp(colour.y + 0.5F, 1, 1023)) * (1 << 12) +
           ((red ^ 512) - 512) * (1 << 22); /* with its top bit as the sign */
}

static inline pc_lanes3 pc_nearest_texels(const struct pc_pyramid_level *level, pc_floats x,
                                          pc_floats y)
{
    pc_ints i = pc_to_ints(pc_lanes_clamp(x + 0.5F, 0, (float)level->width - 1));
    pc_ints j = pc_to_ints(pc_lanes_clamp(y + 0.5F, 0, (float)level->height - 1));
    return pc_unpack_texels(pc_gather_ints(level->texels, j * level->width + i));
}

/* A bilinear colour, and its derivatives. */
struct pc_texel_colour {
    pc_lanes3 colour, per_x, per_y;
};

static inline struct pc_texel_colour pc_interpolate_texels(const struct pc_pyramid_level *level,
                                                           pc_floats x, pc_floats y)
{
    const float almost_one = 0.998F;
    x = pc_lanes_clamp(x, 0, (float)level->width - 2 + almost_one);
    y = pc_lanes_clamp(y, 0, (float)level->height - 2 + almost_one);
    pc_ints i = pc_to_ints(x), j = pc_to_ints(y), at = j * level->width + i;
    pc_floats u = x - pc_to_floats(i), v = y - pc_to_floats(j);
    pc_ints above[2], below[2];
    pc_gather_pairs(level->texels, at, &above[0], &above[1]);
    pc_gather_pairs(level->texels + level->width, at, &below[0], &below[1]);
    pc_lanes3 a = pc_unpack_texels(above[0]), b = pc_unpack_texels(below[0]);
    pc_lanes3 top_slope = pc_sub3(pc_unpack_texels(above[1]), a);
    pc_lanes3 bottom_slope = pc_sub3(pc_unpack_texels(below[1]), b);
    pc_lanes3 top = pc_add_scaled3(a, top_slope, u),
              per_y = pc_sub3(pc_add_scaled3(b, bottom_slope, u), top);
    return (struct pc_texel_colour){pc_add_scaled3(top, per_y, v),
                                    pc_add_scaled3(top_slope, pc_sub3(bottom_slope, top_slope), v),
                                    per_y};
}
