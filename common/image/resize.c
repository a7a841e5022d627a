#include "image/resize.h"

#include "base/memory.h"

void pc_image_resize(const struct pc_image *from, int width, int height, struct pc_image *to)
{
    pc_image_shape(to, from->kind == PC_RGB ? PC_RGB : PC_GREY, width, height);
    if (from->window.width == width && from->full_width == width && from->window.height == height &&
        from->full_height == height) {
        PC_COPY(to->pixels, from->pixels, pc_image_bytes(to));
    } else {
        PC_DISPATCH(pc_resize_kernel)(from, to);
    }
}

void pc_image_shrink(const struct pc_image *from, int most, struct pc_image *to)
{
    int factor = (pc_max(from->full_width, from->full_height) + most - 1) / most;
    pc_image_resize(from, pc_max(from->full_width / factor, 1),
                    pc_max(from->full_height / factor, 1), to);
}

void pc_image_paste(const struct pc_image *from, int left, int top, struct pc_image *to)
{
    for (int y = 0; y < from->window.height; y++)
        PC_COPY(pc_pixel(to, left, top + y), pc_pixel(from, 0, y),
                from->window.width * pc_channels(from));
}
