#include "image/turn.h"

#include <string.h>

/* In bands, so that a transposed read stays within the cache. */
static inline void copy_turned(const uint8_t *corner, ptrdiff_t across, ptrdiff_t down,
                               size_t channels, struct pc_image *to)
{
    enum { BAND = 64 };
    struct pc_window window = to->window;
    for (int left = 0; left < window.width; left += BAND)
        for (int y = 0; y < window.height; y++) {
            uint8_t *out = pc_pixel(to, window.left + left, window.top + y);
            for (int x = left; x < pc_min(left + BAND, window.width); x++, out += channels)
                memcpy(out, corner + x * across + y * down, channels);
        }
}

void pc_image_turn(struct pc_image *image, enum pc_turn turn)
{
    if (turn == PC_UNTURNED)
        return;
    bool swaps = turn & PC_TRANSPOSE;
    struct pc_window old = image->window;
    struct pc_window window =
        swaps ? (struct pc_window){old.top, old.left, old.height, old.width} : old;
    int width = swaps ? image->full_height : image->full_width;
    int height = swaps ? image->full_width : image->full_height;
    ptrdiff_t pixel = pc_channels(image), row = pixel * old.width, corner = 0;
    ptrdiff_t across = swaps ? row : pixel, down = swaps ? pixel : row;
    if (turn & PC_FLIP_X) {
        window.left = width - window.left - window.width;
        corner += (window.width - 1) * across;
        across = -across;
    }
    if (turn & PC_FLIP_Y) {
        window.top = height - window.top - window.height;
        corner += (window.height - 1) * down;
        down = -down;
    }
    struct pc_image turned = *image;
    turned.pixels = NULL;
    turned.decoded = NULL;
    pc_image_shape_window(&turned, image->kind, width, height, window);
    if (pc_image_bytes(image) && image->kind == PC_RGB)
        copy_turned(image->pixels + corner, across, down, 3, &turned);
    else if (pc_image_bytes(image))
        copy_turned(image->pixels + corner, across, down, 1, &turned);
    pc_image_free(image);
    *image = turned;
}
