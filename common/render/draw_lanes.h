/* For shaders that work in lanes, on the fragments from `first`. */
#pragma once

#include "math/lanes3.h"
#include "render/draw.h"

/* An attribute of the vertices, at the fragments. */
static inline pc_lanes3 pc_lanes_interpolate(const pc_vec3 *values,
                                             const struct pc_fragments *fragments, int first)
{
    pc_lanes3 sum = pc_splat3((pc_vec3){0});
    for (int c = 0; c < 3; c++)
        sum = pc_add_scaled3(sum, pc_gather3(values, &fragments->corners[c][first], 1),
                             pc_load(&fragments->weights[c][first]));
    return sum;
}

static inline void pc_lanes_set_colour(struct pc_fragments *fragments, int first, pc_lanes3 colour)
{
    pc_store(&fragments->colours[0][first], colour.x);
    pc_store(&fragments->colours[1][first], colour.y);
    pc_store(&fragments->colours[2][first], colour.z);
}

static inline pc_lanes3 pc_lanes_mix(pc_lanes3 a, pc_lanes3 b, pc_floats share_of_b)
{
    return pc_add_scaled3(a, pc_sub3(b, a), share_of_b);
}

/* A brightness for each vertex, blended at a run of fragments. */
static inline pc_floats pc_lanes_light(const float *brightness,
                                       const struct pc_fragments *fragments, int first)
{
    pc_floats light = pc_splat(0);
    for (int c = 0; c < 3; c++)
        light += pc_gather_listed(brightness, &fragments->corners[c][first]) *
                 pc_load(&fragments->weights[c][first]);
    return light;
}
