/* Reading a picture, a position in each lane. */
#pragma once

#include "image/image.h"
#include "math/lanes3.h"

static inline pc_floats pc_lanes_byte(pc_ints word, int byte)
{
    return pc_to_floats((word >> (8 * byte)) & 255);
}

static inline pc_floats pc_lanes_lerp(pc_floats a, pc_floats b, pc_floats share_of_b)
{
    return a + (b - a) * share_of_b;
}

/* As pc_sample_rgb: bilinear, 0 to 255, and held at the edge of a window that is not empty. */
static inline pc_lanes3 pc_lanes_sample_rgb(const struct pc_image *picture, pc_floats x,
                                            pc_floats y)
{
    struct pc_window window = picture->window;
    x = pc_lanes_clamp(x - (float)window.left, 0, (float)window.width - 1);
    y = pc_lanes_clamp(y - (float)window.top, 0, (float)window.height - 1);
    pc_floats column = pc_lanes_floor(x), row = pc_lanes_floor(y);
    pc_ints above = 3 * (pc_to_ints(row) * window.width + pc_to_ints(column));
    pc_ints below = pc_select_ints(pc_less(row, y), above + 3 * window.width, above);
    pc_ints a = pc_gather_bytes(picture->pixels, above);
    pc_ints b = pc_gather_bytes(picture->pixels, above + 3);
    pc_ints c = pc_gather_bytes(picture->pixels, below);
    pc_ints d = pc_gather_bytes(picture->pixels, below + 3);
    pc_floats channels[3];
    for (int k = 0; k < 3; k++)
        channels[k] = pc_lanes_lerp(
            pc_lanes_lerp(pc_lanes_byte(a, k), pc_lanes_byte(b, k), x - column),
            pc_lanes_lerp(pc_lanes_byte(c, k), pc_lanes_byte(d, k), x - column), y - row);
    return (pc_lanes3){channels[0], channels[1], channels[2]};
}
