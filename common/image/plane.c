#include "image/plane.h"

#include "base/machine.h"
#include "base/memory.h"
#include "image/pyramid.h"

void pc_plane_shape(struct pc_plane *plane, struct pc_window window, int width, int height,
                    float scale)
{
    size_t count = (size_t)width * (size_t)height;
    *plane = (struct pc_plane){width, height,       (float)window.left, (float)window.top,
                               scale, plane->texels};
    PC_RESERVE(plane->texels, count + PC_MAX_LANES);
    PC_ZERO(plane->texels + count, PC_MAX_LANES);
}

bool pc_plane_of_luma(struct pc_plane *plane, const struct pc_image *picture,
                      struct pc_window window)
{
    window = pc_window_overlap(window, picture->window);
    if (window.width < 2 || window.height < 2)
        return false;
    pc_plane_shape(plane, window, window.width, window.height, 1);
    uint8_t *to = plane->texels;
    for (int y = 0; y < window.height; y++) {
        const uint8_t *rgb = pc_pixel(picture, window.left, window.top + y);
        for (int x = 0; x < window.width; x++, rgb += 3)
            *to++ = (uint8_t)(pc_luma_chroma((pc_vec3){rgb[0], rgb[1], rgb[2]}).x + 0.5F);
    }
    return true;
}
