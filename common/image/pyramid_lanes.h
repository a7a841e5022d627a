/* Sampling a pyramid in lanes. Positions are in a level's texels, and clamped to it. */
#pragma once

#include "image/pyramid.h"
#include "image/sample.h"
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
    struct pc_lanes_bilinear at = pc_lanes_bilinear_inside(x, y, level->width, level->height);
    pc_ints index = at.j * level->width + at.i, corners[4];
    pc_gather_pairs(level->texels, index, &corners[0], &corners[1]);
    pc_gather_pairs(level->texels + level->width, index, &corners[2], &corners[3]);
    pc_lanes3 a = pc_unpack_texels(corners[0]), b = pc_unpack_texels(corners[1]);
    pc_lanes3 c = pc_unpack_texels(corners[2]), d = pc_unpack_texels(corners[3]);
    struct pc_lanes_sample luma = pc_lanes_blend(at, a.x, b.x, c.x, d.x);
    struct pc_lanes_sample blue = pc_lanes_blend(at, a.y, b.y, c.y, d.y);
    struct pc_lanes_sample red = pc_lanes_blend(at, a.z, b.z, c.z, d.z);
    return (struct pc_texel_colour){{luma.value, blue.value, red.value},
                                    {luma.per_x, blue.per_x, red.per_x},
                                    {luma.per_y, blue.per_y, red.per_y}};
}

/* The same at a position in the whole picture. The derivatives are still by the level's texels. */
static inline struct pc_texel_colour pc_pyramid_sample(const struct pc_pyramid *pyramid, int level,
                                                       pc_floats x, pc_floats y)
{
    float scale = 1 / (float)(1 << level);
    return pc_interpolate_texels(&pyramid->levels[level], (x - (float)pyramid->window.left) * scale,
                                 (y - (float)pyramid->window.top) * scale);
}
