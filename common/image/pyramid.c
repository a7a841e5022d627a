#include "image/pyramid.h"

#include "base/memory.h"

/* Keeps a brightened picture within the texels' range. */
static const float MAX_GAIN = 2;

bool pc_pyramid_build(struct pc_pyramid *pyramid, const struct pc_image *picture,
                      struct pc_window window, pc_vec3 gain)
{
    window = pyramid->window = pc_window_overlap(window, picture->window);
    if (window.width < 3 || window.height < 3)
        return false;
    int width = window.width, height = window.height;
    PC_RESERVE(pyramid->sources, 3 * 2 * pc_padded(width));
    PC_RESERVE(pyramid->rows, 2 * pc_padded(width) + 3 * PC_MAX_LANES);
    for (struct pc_pyramid_level *level = pyramid->levels;
         level < pyramid->levels + PC_PYRAMID_LEVELS; level++) {
        level->width = width;
        level->height = height;
        PC_RESERVE(level->texels, (size_t)width * (size_t)height + 3 * PC_MAX_LANES);
        width = width / 2 + 1;
        height = height / 2 + 1;
    }
    gain =
        (pc_vec3){pc_minf(gain.x, MAX_GAIN), pc_minf(gain.y, MAX_GAIN), pc_minf(gain.z, MAX_GAIN)};
    PC_DISPATCH(pc_pyramid_kernel)(pyramid, picture, gain);
    return true;
}

void pc_pyramid_free(struct pc_pyramid *pyramid)
{
    for (int level = 0; level < PC_PYRAMID_LEVELS; level++)
        free(pyramid->levels[level].texels);
    PC_FREE(pyramid->sources, pyramid->rows);
}
