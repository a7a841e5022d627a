#include "image/bandpass.h"

#include "base/memory.h"

bool pc_bandpass_build(struct pc_bandpass *bands, const struct pc_image *picture,
                       const struct pc_image *mask, struct pc_window window, int finest)
{
    /* Texels stay on the same pixels as a window moves. */
    const int step = 1 << PC_BANDPASS_LEVELS;
    int left = pc_max(window.left, 0) / step * step, top = pc_max(window.top, 0) / step * step;
    window = pc_window_overlap((struct pc_window){left, top, window.left + window.width - left,
                                                  window.top + window.height - top},
                               picture->window);
    if (window.width < 3 || window.height < 3)
        return false;
    int width = window.width, height = window.height;
    size_t half = (size_t)(width / 2 + 1) * (size_t)(height / 2 + 1) + PC_MAX_LANES;
    PC_RESERVE(bands->fine, (size_t)width * (size_t)height + PC_MAX_LANES);
    PC_RESERVE(bands->coarse, half);
    PC_RESERVE(bands->gains, half);
    PC_RESERVE(bands->spare, half);
    if (mask) {
        PC_RESERVE(bands->coverage[0], (size_t)width * (size_t)height);
        PC_RESERVE(bands->coverage[1], half);
    }
    PC_RESERVE(bands->rows, 8 * (width + 8));
    for (int level = 0; level < PC_BANDPASS_LEVELS; level++) {
        pc_plane_shape(&bands->levels[level], window, width, height, 1 / (float)(1 << level));
        width = width / 2 + 1;
        height = height / 2 + 1;
    }
    PC_DISPATCH(pc_bandpass_kernel)(bands, picture, mask, window, finest);
    return true;
}

void pc_bandpass_free(struct pc_bandpass *bands)
{
    for (int level = 0; level < PC_BANDPASS_LEVELS; level++)
        free(bands->levels[level].texels);
    PC_FREE(bands->fine, bands->coarse, bands->gains, bands->spare, bands->rows, bands->coverage[0],
            bands->coverage[1]);
}
