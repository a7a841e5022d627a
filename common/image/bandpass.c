#include "image/bandpass.h"

#include "base/memory.h"
#include "image/decoded_picture.h"

/* Halving a row reads up to two vectors past its end. */
static size_t grid_size(int width, int height)
{
    return (size_t)pc_padded(width) * (size_t)height + 2 * PC_MAX_LANES;
}

bool pc_bandpass_build(struct pc_bandpass *bands, const struct pc_image *picture,
                       const struct pc_image *mask, struct pc_window window, int finest)
{
    /* Texels stay on the same pixels as a window moves. */
    const int step = 1 << PC_BANDPASS_LEVELS;
    int left = pc_max(window.left, 0) / step * step, top = pc_max(window.top, 0) / step * step;
    window = pc_window_overlap((struct pc_window){left, top, window.left + window.width - left,
                                                  window.top + window.height - top},
                               pc_has_luma_plane(picture) ? pc_picture_extent(picture)
                                                          : picture->window);
    if (window.width < 3 || window.height < 3)
        return false;
    int width = window.width, height = window.height;
    size_t whole = grid_size(width, height), half = grid_size(width / 2 + 1, height / 2 + 1);
    PC_RESERVE(bands->pyramid[0], whole);
    PC_RESERVE(bands->pyramid[1], half);
    PC_RESERVE(bands->gains, half);
    if (mask) {
        PC_RESERVE(bands->coverage[0], whole);
        PC_RESERVE(bands->coverage[1], half);
        PC_RESERVE(bands->mean, half);
    }
    int scratch = PC_BANDPASS_ROWS * pc_bandpass_row_size(width);
    PC_ZERO(PC_RESERVE(bands->rows, scratch), scratch);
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
    PC_FREE(bands->pyramid[0], bands->pyramid[1], bands->mean, bands->gains, bands->rows,
            bands->coverage[0], bands->coverage[1]);
}
