/* Sampling a picture or a mask, a position in each lane. Its window must not be empty. */
#pragma once

#include "image/image.h"
#include "image/sample.h"
#include "math/lanes3.h"

/* The index of whole coordinates counted from a window's corner, clamped to the window. */
static inline pc_ints pc_lanes_locate(struct pc_window window, int stride, pc_floats i, pc_floats j,
                                      pc_mask *is_within)
{
    pc_floats column = pc_lanes_clamp(i, 0, (float)window.width - 1);
    pc_floats row = pc_lanes_clamp(j, 0, (float)window.height - 1);
    *is_within = pc_at_most(pc_lanes_abs(i - column) + pc_lanes_abs(j - row), pc_splat(0));
    return pc_to_ints(row) * stride + pc_to_ints(column);
}

/* 1 on the subject, else 0. The coordinates are whole numbers. */
static PC_INLINE pc_floats pc_lanes_mask_at(const struct pc_image *mask, pc_floats x, pc_floats y)
{
    struct pc_window window = mask->window;
    pc_mask is_within;
    pc_ints pixel = pc_lanes_locate(window, window.width, x - (float)window.left,
                                    y - (float)window.top, &is_within);
    return pc_select(is_within, pc_to_floats(pc_gather_bytes(mask->pixels, pixel) & 1),
                     pc_splat(0));
}

static PC_INLINE pc_floats pc_lanes_mask_nearest(const struct pc_image *mask, pc_lanes3 at)
{
    return pc_lanes_mask_at(mask, pc_lanes_floor(at.x + 0.5F), pc_lanes_floor(at.y + 0.5F));
}

/* As pc_sample_rgb: bilinear, 0 to 255, and clamped to the window. */
static inline pc_lanes3 pc_lanes_sample_rgb(const struct pc_image *picture, pc_floats x,
                                            pc_floats y)
{
    struct pc_window window = picture->window;
    struct pc_lanes_bilinear at =
        pc_lanes_bilinear_clamped(x - (float)window.left, y - (float)window.top,
                                  (float)window.width - 1, (float)window.height - 1);
    pc_ints above = 3 * (at.j * window.width + at.i);
    pc_ints below = pc_select_ints(pc_less(pc_splat(0), at.v), above + 3 * window.width, above);
    pc_ints top[2], bottom[2]; /* the bytes of two pixels each */
    pc_gather_byte_pairs(picture->pixels, above, &top[0], &top[1]);
    pc_gather_byte_pairs(picture->pixels, below, &bottom[0], &bottom[1]);
    pc_floats rgb[3];
    for (int k = 0, next = 3; k < 3; k++, next++)
        rgb[k] =
            pc_lanes_blend(at, pc_lanes_byte(top[0], k), pc_lanes_byte(top[next / 4], next % 4),
                           pc_lanes_byte(bottom[0], k), pc_lanes_byte(bottom[next / 4], next % 4))
                .value;
    return (pc_lanes3){rgb[0], rgb[1], rgb[2]};
}
