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

/* A gather waits for each line that is not in the cache, so the lines of many are asked for first.
 * Unless it is inlined, GCC finds that it has no effect, and drops it.
 */
static PC_INLINE void pc_prefetch_texels(const struct pc_pyramid *pyramid, int level, pc_floats x,
                                         pc_floats y)
{
    const struct pc_pyramid_level *own = &pyramid->levels[level];
    float scale = 1 / (float)(1 << level);
    struct pc_lanes_bilinear at =
        pc_lanes_bilinear_inside((x - (float)pyramid->window.left) * scale,
                                 (y - (float)pyramid->window.top) * scale, own->width, own->height);
    int32_t indices[PC_LANES];
    pc_store_ints(indices, at.j * own->width + at.i);
    for (int lane = 0; lane < PC_LANES; lane++) {
        __builtin_prefetch(own->texels + indices[lane]);
        __builtin_prefetch(own->texels + indices[lane] + own->width);
    }
}
