/* HLG and PQ (BT.2100) as standard video, so that a phone's HDR looks as other cameras' footage
 * does.
 *
 *   1. The signal becomes display light, in units of the reference white of BT.2408: 203 cd/m^2.
 *      HLG's is that of a display of 1000 cd/m^2, whose system gamma of 1.2 acts on the luminance.
 *   2. The primaries become BT.709's, and what lies outside them is clipped.
 *   3. With m the largest of red, green and blue, all three are scaled so that an m above the knee
 * k becomes (m - k^2) / (m + 1 - 2 k), which starts with a slope of 1 and tends to 1. That keeps
 *      hues and all but the highlights, and is the same curve in every frame.
 *   4. The light is coded for the gamma of 2.4 of BT.1886.
 *
 * The polynomials are minimax fits, in levels of the result. Tables would take longer to gather
 * from. */
#pragma once

#include "base/lanes.h"
#include "image/from_yuv.h"

static inline pc_floats pc_weigh(pc_vec3 weights, const pc_floats v[3])
{
    return weights.x * v[0] + weights.y * v[1] + weights.z * v[2];
}

static inline void pc_mix_channels(pc_mat3 m, pc_floats v[3])
{
    pc_floats x = pc_weigh(m.x, v), y = pc_weigh(m.y, v), z = pc_weigh(m.z, v);
    v[0] = x, v[1] = y, v[2] = z;
}

/* From 0 to 1. The root of the logarithmic half is fitted within a fiftieth of a level. */
static inline pc_floats pc_hlg_scene_light(pc_floats s)
{
    pc_floats root =
        0.272496F + s * (-0.6550325F + s * (1.964651F + s * (-1.776865F + s * 1.194661F)));
    root = pc_select(pc_at_most(s, pc_splat(0.5F)), s * 0.57735027F, root);
    return root * root;
}

static inline pc_floats pc_fourth_root(pc_floats x)
{
    return pc_lanes_sqrt(pc_lanes_sqrt(pc_lanes_max(x, pc_splat(0))));
}

/* (1000 / 203) luminance^0.2, within a fifth of a level. */
static inline pc_floats pc_hlg_display_gain(const pc_floats bt709[3])
{
    pc_floats r = pc_fourth_root(pc_weigh((pc_vec3){0.2126F, 0.7152F, 0.0722F}, bt709));
    return 0.3172125F + r * (5.417334F - r * 0.8174102F);
}

/* Its fourth root is nearly straight. Within a level. */
static inline pc_floats pc_pq_display_light(pc_floats s)
{
    pc_floats root =
        0.03092748F +
        s * (2.051448F + s * (-4.596371F + s * (11.88261F + s * (-11.62588F + s * 4.912645F))));
    return (root * root) * (root * root);
}

/* 255 light^(1 / 2.4), within a quarter of a level. */
static inline pc_floats pc_bt1886_level(pc_floats light)
{
    pc_floats r = pc_fourth_root(light);
    return r * (21.58115F + r * (359.4735F + r * (-196.61F + r * 70.78948F)));
}

/* From the signal, between 0 and 1, to levels between 0 and 255. */
static PC_INLINE void pc_map_tones(enum pc_transfer transfer, pc_mat3 bt709_from_own,
                                   pc_floats rgb[3])
{
    const float knee = 0.7F;
    for (int c = 0; c < 3; c++) {
        pc_floats signal = pc_lanes_clamp(rgb[c], 0, 1);
        rgb[c] = transfer == PC_HLG ? pc_hlg_scene_light(signal) : pc_pq_display_light(signal);
    }
    pc_mix_channels(bt709_from_own, rgb);
    pc_floats gain = transfer == PC_HLG ? pc_hlg_display_gain(rgb) : pc_splat(1);
    pc_floats most = gain * pc_lanes_max(rgb[0], pc_lanes_max(rgb[1], rgb[2]));
    most = pc_lanes_max(most, pc_splat(knee));
    gain *= (most - knee * knee) / ((most + (1 - 2 * knee)) * most);
    for (int c = 0; c < 3; c++)
        rgb[c] = pc_bt1886_level(gain * rgb[c]);
}
