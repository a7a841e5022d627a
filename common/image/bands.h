/* A picture's detail, octave by octave, with its brightness and its contrast taken out. Pores and a
 * painted pattern then match alike, in any light, by plain differences. */
#pragma once

#include "base/machine.h"
#include "image/plane.h"

enum { PC_BAND_COUNT = 6 };

/* A band's texels lie about this far from 128, wherever the picture has any detail. */
static const float PC_BAND_UNIT = 32;

/* Starts zeroed. Level L has a texel for every 2^L pixels, and waves of about 8 texels. */
struct pc_bands {
    struct pc_plane levels[PC_BAND_COUNT];
    float *fine, *coarse, *gains, *spare, *rows;
};

/* From an RGB picture, for the levels from `finest` up. False if the window holds too little of it
 * to use. */
bool pc_bands_build(struct pc_bands *bands, const struct pc_image *picture, struct pc_window window,
                    int finest);
void pc_bands_free(struct pc_bands *bands);

PC_DECLARE_KERNEL(pc_bands_kernel, struct pc_bands *bands, const struct pc_image *picture,
                  struct pc_window window, int finest);
