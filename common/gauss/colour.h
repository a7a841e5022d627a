/* Colour similarity. Colours are points of the HSV hexcone: z is the value, from 0 to 1, and (x, y)
 * points along the hue, as far as saturation times value. Distances there wrap with the hue, and
 * depend less on it towards grey and black, where it means nothing. */
#pragma once

#include "math/vector.h"

#define PC_HALF_ROOT_3 0.866025404F

/* From red, green and blue of 0 to 255. */
static inline pc_vec3 pc_hexcone_from_rgb(pc_vec3 rgb)
{
    pc_vec3 point = {rgb.x - (rgb.y + rgb.z) / 2, PC_HALF_ROOT_3 * (rgb.y - rgb.z),
                     pc_maxf(rgb.x, pc_maxf(rgb.y, rgb.z))};
    return pc_scale(point, 1.0F / 255);
}

/* Scales the value down, as light and shade change it most. */
static inline pc_vec3 pc_discount_value(pc_vec3 point, float scale)
{
    return (pc_vec3){point.x, point.y, point.z * scale};
}

static inline pc_vec3 pc_rgb_from_hexcone(pc_vec3 point)
{
    float green = point.y / (2 * PC_HALF_ROOT_3), grey = point.z - pc_maxf(point.x, fabsf(green));
    return pc_scale((pc_vec3){grey + point.x, grey + green, grey - green}, 255);
}

/* Wendland's function: falls smoothly from 1 at a share of 0, to 0 at a share of 1 and beyond. */
static inline float pc_wendland(float share)
{
    return pc_square(pc_square(pc_maxf(1 - share, 0))) * (4 * share + 1);
}

/* 1 for equal colours, and 0 from a squared distance of 1 / `sharpness` on. */
static inline float pc_colour_similarity(pc_vec3 a, pc_vec3 b, float sharpness)
{
    return pc_wendland(pc_distance_squared(a, b) * sharpness);
}
