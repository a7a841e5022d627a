/* How strongly each pixel speaks against being the empty stage.
 *
 * With B the plate's colour under the picture's exposure and I the pixel's, I - B splits into a
 * change of brightness l along B and a change of colour c across it. Light and shade make l; only
 * a different surface makes much c. The evidence is
 *
 *     e = l^2 / (N_l^2 + (k |B|)^2) + c^2 / (N_c^2 + (TINT l)^2)
 *
 * and a pixel with e > 1 is not the stage. k is the share of the light that a shadow can take, or
 * a reflection add, and TINT allows for their not being quite grey. Each N is a multiple of the
 * noise, which is measured in the picture itself and rises at the plate's edges. */
#pragma once

#include "base/machine.h"
#include "methods/segment/plate.h"

struct pc_segment_params {
    float threshold; /* the multiple of the noise */
    float shadow;    /* k, for a pixel darker than the plate */
    float speck;     /* the share of the subject's area below which a blob or a gap is noise */
};

/* A standard deviation in levels: the root of flat^2 + (slope contrast)^2 + the plate's noise^2. */
struct pc_noise {
    float flat, slope;
};

/* How a picture differs from its plate where both show the stage. */
struct pc_picture_stats {
    pc_vec3 gain; /* exposure and white balance */
    struct pc_noise brightness, colour;
};

/* Relies on the stage filling most of the picture's window. */
struct pc_picture_stats pc_measure_picture_stats(const struct pc_plate *plate,
                                                 const struct pc_image *picture);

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

/* Writes 255 to `mask` where the strength, blurred a little, passes 1, and else 0. */
PC_DECLARE_KERNEL(pc_threshold_kernel, const struct pc_score_map *map, uint8_t *mask);

/* Copies `mask` to `trimmed`, without the pixels on its outline that are mostly stage. */
PC_DECLARE_KERNEL(pc_trim_kernel, const struct pc_score_map *map, const uint8_t *mask,
                  uint8_t *trimmed);

enum { PC_CLIPPED_LEVEL = 250 }; /* from here up, the sensor may have been full */
