/* Bilinear sampling: where a position falls on a grid, and the blend of the four values around it.
 * Values lie at whole coordinates. Each pixel format loads its own corners, in the order (i, j),
 * (i + 1, j), (i, j + 1), (i + 1, j + 1). */
#pragma once

#include "base/lanes.h"
#include "math/vector.h"

/* The position (i + u, j + v), with u and v in [0, 1). */
struct pc_bilinear {
    int i, j;
    float u, v;
};

/* For x and y from -1 up. */
static inline struct pc_bilinear pc_bilinear_at(float x, float y)
{
    int i = x < 0 ? -1 : (int)x, j = y < 0 ? -1 : (int)y;
    return (struct pc_bilinear){i, j, x - (float)i, y - (float)j};
}

static inline float pc_bilinear_blend(struct pc_bilinear at, float a, float b, float c, float d)
{
    float top = a + (b - a) * at.u, bottom = c + (d - c) * at.u;
    return top + (bottom - top) * at.v;
}

/* The same, with a position in each lane. */
struct pc_lanes_bilinear {
    pc_ints i, j;
    pc_floats u, v;
};

/* Clamps the position to [0, right] x [0, bottom], and a NaN to 0. If those limits are the last
 * column and row, the corners past them have a weight of 0 but are still read. */
static inline struct pc_lanes_bilinear pc_lanes_bilinear_clamped(pc_floats x, pc_floats y,
                                                                 float right, float bottom)
{
    x = pc_lanes_clamp(x, 0, right);
    y = pc_lanes_clamp(y, 0, bottom);
    pc_ints i = pc_to_ints(x), j = pc_to_ints(y);
    return (struct pc_lanes_bilinear){i, j, x - pc_to_floats(i), y - pc_to_floats(j)};
}

/* Clamps just short of the last column and row, so that all four corners lie in the grid, which is
 * at least 2 x 2. */
static inline struct pc_lanes_bilinear pc_lanes_bilinear_inside(pc_floats x, pc_floats y, int width,
                                                                int height)
{
    const float almost_one = 0.998F;
    return pc_lanes_bilinear_clamped(x, y, (float)width - 2 + almost_one,
                                     (float)height - 2 + almost_one);
}

/* A blended value and its derivatives by x and y. */
struct pc_lanes_sample {
    pc_floats value, per_x, per_y;
};

static inline struct pc_lanes_sample pc_lanes_blend(struct pc_lanes_bilinear at, pc_floats a,
                                                    pc_floats b, pc_floats c, pc_floats d)
{
    pc_floats top = a + (b - a) * at.u, per_y = c + (d - c) * at.u - top;
    return (struct pc_lanes_sample){top + per_y * at.v, (b - a) + ((d - c) - (b - a)) * at.v,
                                    per_y};
}

/* One of the four bytes that a gather has loaded. */
static inline pc_floats pc_lanes_byte(pc_ints word, int byte)
{
    return pc_to_floats((word >> (8 * byte)) & 255);
}

/* From a grid of floats. */
static inline pc_floats pc_lanes_sample_floats(const float *values, int stride,
                                               struct pc_lanes_bilinear at)
{
    pc_ints index = at.j * stride + at.i, a, b, c, d;
    pc_gather_pairs(values, index, &a, &b);
    pc_gather_pairs(values + stride, index, &c, &d);
    return pc_lanes_blend(at, pc_floats_from_bits(a), pc_floats_from_bits(b),
                          pc_floats_from_bits(c), pc_floats_from_bits(d))
        .value;
}

/* From a grid of bytes, with two to spare at its end. */
static inline struct pc_lanes_sample pc_lanes_sample_bytes(const uint8_t *values, int stride,
                                                           struct pc_lanes_bilinear at)
{
    pc_ints index = at.j * stride + at.i;
    pc_ints above = pc_gather_bytes(values, index), below = pc_gather_bytes(values + stride, index);
    return pc_lanes_blend(at, pc_lanes_byte(above, 0), pc_lanes_byte(above, 1),
                          pc_lanes_byte(below, 0), pc_lanes_byte(below, 1));
}
