/* A turned square of a picture, as a network sees it. */
#pragma once

#include "image/image.h"

/* In the picture's pixels. */
struct pc_crop {
    pc_vec2 centre;
    pc_vec2 up; /* from the centre to the middle of the square's top */
};

/* The picture's pixel at (u, v), which run from 0 to 1 across and down the square. */
static inline pc_vec2 pc_crop_pixel(struct pc_crop crop, float u, float v)
{
    float right = 2 * u - 1, up = 1 - 2 * v;
    return (pc_vec2){crop.centre.x - right * crop.up.y + up * crop.up.x,
                     crop.centre.y + right * crop.up.x + up * crop.up.y};
}

static inline float pc_crop_radius(struct pc_crop crop)
{
    return hypotf(crop.up.x, crop.up.y);
}

static inline struct pc_crop pc_crop_scaled(struct pc_crop crop, float factor)
{
    return (struct pc_crop){crop.centre, {factor * crop.up.x, factor * crop.up.y}};
}

/* Fills `side` rows of `side` RGB values, which run from `black` to 1. Outside the picture is
 * black. */
void pc_sample_crop(const struct pc_image *picture, struct pc_crop crop, int side, float black,
                    float *values);

/* Raises a grey window of the picture to the probability of each of side x side `logits`, as 0 to
 * 255. The window, which may start empty, grows to hold the crop. */
void pc_paste_logits(const float *logits, int side, struct pc_crop crop,
                     struct pc_image *soft_mask);
