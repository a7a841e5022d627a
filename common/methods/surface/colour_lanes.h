/* Comparing a view's colours, in lanes. They are luma and chroma, with no offset. */
#pragma once

#include "image/pyramid_lanes.h"

static inline pc_lanes3 pc_centred(pc_lanes3 texel)
{
    return (pc_lanes3){texel.x, texel.y - 512.0F, texel.z - 512.0F};
}

/* Shading scales a colour. So the square of a difference e from the colour c is taken as
 *
 *     e . e - (e . b)^2,    b = c sqrt(discount / (c . c + dark^2)),
 *
 * which discounts that share of any change of brightness, except near black. This gives b. */
static inline pc_lanes3 pc_brightness_axis(pc_lanes3 colour, float discount)
{
    const float dark = 40;
    pc_floats scale = pc_lanes_sqrt(discount / (pc_dot3(colour, colour) + dark * dark));
    return (pc_lanes3){colour.x * scale, colour.y * scale, colour.z * scale};
}

static inline pc_floats pc_shaded_dot(pc_lanes3 a, pc_lanes3 b, pc_lanes3 axis)
{
    return pc_dot3(a, b) - pc_dot3(a, axis) * pc_dot3(b, axis);
}
