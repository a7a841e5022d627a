/* One byte a texel over a window of a picture, perhaps at a smaller size. */
#pragma once

#include "image/image.h"

/* Texel (i, j) is centred on the pixel (left + i / scale, top + j / scale). Starts zeroed. */
struct pc_plane {
    int width, height; /* both at least 2 */
    float left, top, scale;
    uint8_t *texels; /* with PC_MAX_LANES to spare at the end */
};

/* The luma of an RGB picture, over what it has in common with `window`. False if that is too
 * little to use. */
bool pc_plane_of_luma(struct pc_plane *plane, const struct pc_image *picture,
                      struct pc_window window);

/* Sizes it, reusing its memory. */
void pc_plane_shape(struct pc_plane *plane, struct pc_window window, int width, int height,
                    float scale);

static inline pc_vec2 pc_texel_of(const struct pc_plane *plane, pc_vec3 projected)
{
    return (pc_vec2){(projected.x - plane->left) * plane->scale,
                     (projected.y - plane->top) * plane->scale};
}

/* True if a position is at least `margin` texels inside. */
static inline bool pc_plane_holds(const struct pc_plane *plane, pc_vec2 at, float margin)
{
    return at.x >= margin && at.y >= margin && at.x <= (float)plane->width - 1 - margin &&
           at.y <= (float)plane->height - 1 - margin;
}
