/* A Gaussian pyramid of a window of a picture, in luma and chroma, for matching. */
#pragma once

#include "base/machine.h"
#include "image/image.h"

enum { PC_PYRAMID_LEVELS = 5 };

/* Texel (i, j) of level L is centred on pixel (left + i 2^L, top + j 2^L). It packs 12 bits of
 * luma, in eighths of a grey level, under 10 bits each of blue and red less luma, offset by 512. */
struct pc_pyramid_level {
    int width, height; /* both at least 2 */
    uint32_t *texels;
};

/* Starts zeroed. */
struct pc_pyramid {
    int finest; /* may be set: the levels before it then get only the rows that the next needs */
    struct pc_window window;
    struct pc_pyramid_level levels[PC_PYRAMID_LEVELS];
    uint32_t *sources, *rows;
};

/* The picture is RGB, and each channel is multiplied by its gain. False if the window holds too
 * little of it to use. */
bool pc_pyramid_build(struct pc_pyramid *pyramid, const struct pc_image *picture,
                      struct pc_window window, pc_vec3 gain);
void pc_pyramid_free(struct pc_pyramid *pyramid);

/* Luma, blue less luma and red less luma; all in grey levels. */
static inline pc_vec3 pc_luma_chroma(pc_vec3 rgb)
{
    float luma = 0.299F * rgb.x + 0.587F * rgb.y + 0.114F * rgb.z;
    return (pc_vec3){luma, rgb.z - luma, rgb.x - luma};
}

static inline pc_vec3 pc_rgb_of_luma_chroma(pc_vec3 c)
{
    return (pc_vec3){c.x + c.z, c.x - (0.299F * c.z + 0.114F * c.y) / 0.587F, c.x + c.y};
}

PC_DECLARE_KERNEL(pc_pyramid_kernel, struct pc_pyramid *pyramid, const struct pc_image *picture,
                  pc_vec3 gain);
