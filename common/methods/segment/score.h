/* Background subtraction: each pixel's foreground score, against the plate of the empty stage.
 *
 * With I the pixel's colour and B the plate's under the picture's gain, both in levels of 255, I -
 * B splits into a brightness distortion l along B and a chromaticity distortion c across it. Light
 * and shade make l; only a different surface makes much c. The score is a squared Mahalanobis
 * distance,
 *
 *     e = l^2 / (t^2 N_l^2 + k^2 |B|^2) + c^2 / (t^2 N_c^2 + TINT^2 l^2),
 *     N^2 = flat^2 + (slope contrast)^2 + s^2.
 *
 * t is the threshold, 5 by default. k is the share of the light that a shadow can take (0.55 by
 * default) or a reflection add (0.2), and TINT = 0.2 allows for their not being quite grey. The
 * noise N is in levels: flat and slope are measured in each picture, for l and for c; contrast is
 * the plate's with its neighbours, and s its deviation over time. Nothing is iterated: a pixel is
 * foreground if e, capped at 2 and smoothed by a 3 x 3 binomial filter, reaches 1.
 * methods/segment/segment.c then cleans the mask. */
#pragma once

#include "base/machine.h"
#include "methods/segment/plate.h"

struct pc_segment_params {
    float threshold; /* t */
    float shadow;    /* k, for a pixel darker than the plate */
    float speck;     /* the share of the subject's area below which a blob or a hole is noise */
    bool close_up;   /* the subject may fill most of a picture */
};

/* The two coefficients of N. */
struct pc_noise {
    float flat, slope;
};

/* How a picture differs from its plate where both show the stage. */
struct pc_picture_stats {
    pc_vec3 gain; /* exposure and white balance */
    struct pc_noise brightness, colour;
};

/* Relies on the stage filling most of the picture's window, or in a `close_up` a fifth of it. */
struct pc_picture_stats pc_measure_picture_stats(const struct pc_plate *plate,
                                                 const struct pc_image *picture, bool close_up);

enum { PC_SCORE_UNIT = 128 }; /* e = 1 */

/* Cell (i, j) of the window is the pixel (step i, step j). A byte a cell; the rows are unpadded,
 * and each array has room for PC_MAX_LANES more. */
struct pc_score_map {
    struct pc_window window;
    int step;
    uint8_t *score;      /* e, up to 2 */
    uint8_t *difference; /* half of |I - B| */
};

PC_DECLARE_KERNEL(pc_score_kernel, const struct pc_plate *plate, const struct pc_image *picture,
                  const struct pc_picture_stats *stats, const struct pc_segment_params *params,
                  struct pc_score_map *map);

/* Writes 255 to `mask` where the smoothed score reaches 1, and else 0. */
PC_DECLARE_KERNEL(pc_threshold_kernel, const struct pc_score_map *map, uint8_t *mask);

/* Copies `mask` to `trimmed`, without the pixels on its outline that are mostly background. */
PC_DECLARE_KERNEL(pc_trim_kernel, const struct pc_score_map *map, const uint8_t *mask,
                  uint8_t *trimmed);

enum { PC_CLIPPED_LEVEL = 250 }; /* from here up, the sensor may have saturated */
