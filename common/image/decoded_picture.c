#include "image/decoded_picture.h"

void pc_convert_planes(const struct pc_decoded_picture *decoded, struct pc_window window,
                       struct pc_image *part)
{
    int odd = window.left & decoded->yuv.x_shift;
    window.left -= odd;
    window.width += odd;
    pc_image_shape_window(part, PC_RGB, decoded->width, decoded->height, window);
    pc_yuv_to_rgb(&decoded->yuv, part);
}

struct pc_window pc_window_in_planes(const struct pc_image *picture, struct pc_window window)
{
    enum pc_turn turn = picture->decoded->turn;
    if (turn & PC_FLIP_X)
        window.left = picture->full_width - window.left - window.width;
    if (turn & PC_FLIP_Y)
        window.top = picture->full_height - window.top - window.height;
    return turn & PC_TRANSPOSE
               ? (struct pc_window){window.top, window.left, window.height, window.width}
               : window;
}

const struct pc_image *pc_picture_part(const struct pc_image *picture, struct pc_window window,
                                       struct pc_image *scratch)
{
    window = pc_window_overlap(window, pc_picture_extent(picture));
    struct pc_window held = pc_window_overlap(window, picture->window);
    if (!picture->decoded || (held.width == window.width && held.height == window.height))
        return picture;
    pc_convert_planes(picture->decoded, pc_window_in_planes(picture, window), scratch);
    pc_image_turn(scratch, picture->decoded->turn);
    pc_image_label(scratch, picture->frame, picture->camera);
    return scratch;
}

void pc_convert_window(struct pc_image *picture, struct pc_window window)
{
    struct pc_image part = {.pixels = picture->pixels};
    if (pc_picture_part(picture, window, &part) == &part) {
        picture->pixels = part.pixels;
        picture->window = part.window;
    }
}

bool pc_borrow_luma(const struct pc_image *picture, struct pc_image *luma)
{
    const struct pc_decoded_picture *decoded = picture->decoded;
    if (!pc_has_plain_planes(picture) || decoded->yuv.rgb_from_yuv.y.x == 0 ||
        decoded->yuv.strides[0] < 0)
        return false;
    *luma = (struct pc_image){PC_GREY, decoded->width, decoded->height,
                              .window = {0, 0, decoded->yuv.strides[0], decoded->height},
                              .pixels = (uint8_t *)decoded->yuv.planes[0]};
    return true;
}
