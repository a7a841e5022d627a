#include "image/resize.h"

#include "base/memory.h"
#include "image/decoded_picture.h"

static void resize_pixels(const struct pc_image *from, struct pc_window part, int width, int height,
                          struct pc_image *to)
{
    pc_image_shape(to, from->kind == PC_RGB ? PC_RGB : PC_GREY, width, height);
    struct pc_window held = pc_window_overlap(part, from->window);
    struct pc_resize_source source = {part.width, part.height, pc_channels(from),
                                      .stride = from->window.width * pc_channels(from)};
    if (held.width && held.height) {
        source.window =
            (struct pc_window){held.left - part.left, held.top - part.top, held.width, held.height};
        source.pixels = pc_pixel(from, held.left, held.top);
    }
    PC_DISPATCH(pc_resize_kernel)(&source, width, height, to->pixels);
}

/* Chroma that is subsampled along the rows stays so, as that converts quickest. */
static void resize_planes(const struct pc_image *from, struct pc_window part, int width, int height,
                          struct pc_image *to)
{
    const struct pc_decoded_picture *decoded = from->decoded;
    bool is_transposed = decoded->turn & PC_TRANSPOSE;
    int columns = is_transposed ? height : width, rows = is_transposed ? width : height;
    part = pc_window_in_planes(from, part);
    struct pc_yuv_planes small = decoded->yuv;
    small.y_shift = 0;
    uint8_t *planes[3];
    for (int p = 0; p < 3; p++) {
        int x_shift = p ? decoded->yuv.x_shift : 0, y_shift = p ? decoded->yuv.y_shift : 0;
        int left = part.left >> x_shift, top = part.top >> y_shift;
        struct pc_window all = {0, 0, ((part.left + part.width - 1) >> x_shift) + 1 - left,
                                ((part.top + part.height - 1) >> y_shift) + 1 - top};
        struct pc_resize_source source = {all.width, all.height, 1, all,
                                          .stride = decoded->yuv.strides[p]};
        source.pixels = decoded->yuv.planes[p] + top * source.stride + left;
        small.strides[p] = (columns + x_shift) >> x_shift;
        small.planes[p] = planes[p] = PC_NEW(uint8_t, small.strides[p] * rows);
        PC_DISPATCH(pc_resize_kernel)(&source, small.strides[p], rows, planes[p]);
    }
    pc_image_shape(to, PC_RGB, columns, rows);
    pc_yuv_to_rgb(&small, to);
    pc_image_turn(to, decoded->turn);
    PC_FREE(planes[0], planes[1], planes[2]);
}

void pc_image_resize_part(const struct pc_image *from, struct pc_window part, int width, int height,
                          struct pc_image *to)
{
    struct pc_window within = pc_window_overlap(part, pc_picture_extent(from));
    if (pc_has_plain_planes(from) && within.width == part.width && within.height == part.height) {
        resize_planes(from, part, width, height, to);
    } else {
        struct pc_image converted = {0};
        resize_pixels(pc_picture_part(from, part, &converted), part, width, height, to);
        pc_image_free(&converted);
    }
}

void pc_image_resize(const struct pc_image *from, int width, int height, struct pc_image *to)
{
    struct pc_window whole = {0, 0, from->full_width, from->full_height};
    if (from->window.width == width && whole.width == width && from->window.height == height &&
        whole.height == height) {
        pc_image_shape(to, from->kind == PC_RGB ? PC_RGB : PC_GREY, width, height);
        PC_COPY(to->pixels, from->pixels, pc_image_bytes(to));
    } else {
        pc_image_resize_part(from, whole, width, height, to);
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
