/* A soft shadow: what a raster covers, blurred. */
#pragma once

#include "image/sample.h"
#include "render/raster.h"

/* Starts zeroed, as no shadow at all. */
struct pc_shadow {
    struct pc_window window; /* of the raster's cells */
    float *coverage, *scratch;
};

/* The edge fades over `penumbra` cells either way. */
void pc_shadow_cast(struct pc_shadow *shadow, const struct pc_raster *raster, int penumbra);
void pc_shadow_free(struct pc_shadow *shadow);

/* From 0 in the light to 1, at a place in cells. A NaN is in the light. */
static inline float pc_shadow_at(const struct pc_shadow *shadow, pc_vec2 place)
{
    struct pc_window window = shadow->window;
    float x = place.x - (float)window.left, y = place.y - (float)window.top;
    if (!(x >= 0 && y >= 0 && x < (float)window.width - 1 && y < (float)window.height - 1))
        return 0;
    struct pc_bilinear at = pc_bilinear_at(x, y);
    const float *above = &shadow->coverage[at.j * window.width + at.i],
                *below = above + window.width;
    return pc_bilinear_blend(at, above[0], above[1], below[0], below[1]);
}

/* Takes a share of an RGB pixel's light away. */
static inline void pc_darken(uint8_t *pixel, float share)
{
    for (int c = 0; share > 0 && c < 3; c++)
        pixel[c] = (uint8_t)((float)pixel[c] * (1 - share) + 0.5F);
}
