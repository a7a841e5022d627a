/* A picture of blots of many sizes that can be drawn exactly at any displacement. */
#pragma once

#include "apps/synth/noise_lanes.h"
#include "image/image.h"

typedef pc_vec2 motion_field(float x, float y);

/* Pixel x shows the pattern at x + motion(x), so `motion` is the flow from it to the still one. */
static inline void mottle_draw(struct pc_image *picture, int width, int height,
                               motion_field *motion, float gain, float noise)
{
    pc_image_shape(picture, PC_RGB, width, height);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            pc_vec2 shift = motion ? motion((float)x, (float)y) : (pc_vec2){0};
            pc_lanes3 place = {(float)x + shift.x, (float)y + shift.y, 0};
            float level = 120;
            for (int size = 4; size <= 32; size *= 2)
                level += 35 * pc_lanes_noise((uint32_t)size, place, (float)size).x;
            level = gain * level + noise * pc_normal(motion != NULL, y * width + x);
            memset(pc_pixel(picture, x, y), (int)pc_clampf(level + 0.5F, 0, 255), 3);
        }
}
