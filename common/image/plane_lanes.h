/* Sampling a plane in lanes. Positions are in its texels, and clamped to it. */
#pragma once

#include "image/plane.h"
#include "image/sample.h"

/* A bilinear value, less 128, and its derivatives. */
static inline struct pc_lanes_sample pc_plane_sample(const struct pc_plane *plane, pc_floats x,
                                                     pc_floats y)
{
    struct pc_lanes_sample sample = pc_lanes_sample_bytes(
        plane->texels, plane->width, pc_lanes_bilinear_inside(x, y, plane->width, plane->height));
    sample.value -= 128.0F;
    return sample;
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
