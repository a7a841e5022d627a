/* A turned square of a picture, as a network sees it. */
#pragma once

#include "image/decoded_picture.h"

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

enum { PC_MOST_CROP_SIDE = 256 };

/* A crop as `side` rows of `side` RGB values, which run from `black` to 1. */
struct pc_sampled_crop {
    struct pc_crop crop;
    bool is_mirrored;
    int side; /* a multiple of PC_MAX_LANES, up to PC_MOST_CROP_SIDE */
    float black;
    float *values;
};

/* The column and row at which it shows a pixel of the picture. */
static inline pc_vec2 pc_place_in_crop(const struct pc_sampled_crop *sampled, pc_vec2 pixel)
{
    pc_vec2 up = sampled->crop.up;
    float half = (float)sampled->side / 2, scale = half / (up.x * up.x + up.y * up.y);
    float dx = pixel.x - sampled->crop.centre.x, dy = pixel.y - sampled->crop.centre.y;
    return (pc_vec2){half - 0.5F +
                         (sampled->is_mirrored ? -scale : scale) * (dy * up.x - dx * up.y),
                     half - 0.5F - scale * (dx * up.x + dy * up.y)};
}

/* Fills its values. Outside the picture is black. */
void pc_sample_crop(const struct pc_image *picture, const struct pc_sampled_crop *sampled);

/* Where a crop's values lie in one channel of a picture. */
struct pc_sample_grid {
    const uint8_t *bytes;
    int width, height;
    int step, stride; /* bytes to the next column and row */
    pc_vec2 first, across, down;

    /* Where a value stands for many pixels, two bilinear samples on its diagonal lessen the
     * aliasing, which would make landmarks jitter. */
    bool is_sparse;
};

struct pc_sampling {
    struct pc_sample_grid grids[3];
    pc_mat3 rgb_from_samples; /* from 0 to 1, after `zero` is taken away */
    pc_vec3 zero;
};

PC_DECLARE_KERNEL(pc_sample_crop_kernel, const struct pc_sampling *sampling,
                  const struct pc_sampled_crop *sampled);

/* Raises a grey window of the picture to the probability of each of side x side `logits`, as 0 to
 * 255. The window, which may start empty, grows to hold the crop. */
void pc_paste_logits(const float *logits, int side, struct pc_crop crop,
                     struct pc_image *soft_mask);
