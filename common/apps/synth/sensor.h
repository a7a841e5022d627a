/* What a camera's electronics do to a picture: a gain that may drift, and noise. */
#pragma once

#include "base/machine.h"
#include "image/image.h"

struct pc_sensor_params {
    float noise;  /* the deviation, in levels of 255 */
    float gains;  /* each camera's and channel's gain is off by up to this share */
    float drift;  /* and swings by up to this share over the seconds */
    bool unequal; /* each camera has its own tone curve and saturation */
};

/* Shared by all cameras. Free `noise`. */
struct pc_sensor {
    struct pc_sensor_params params;
    uint32_t key;
    int16_t *noise; /* in 1 / 256 of a level. Each run of pixels reads from a random place. */
};

void pc_sensor_start(struct pc_sensor *sensor, const struct pc_sensor_params *params, uint32_t key);

/* Exposes a whole RGB picture in place. Each `shot` has its own noise; at a time of 0 there is no
 * drift. */
void pc_sensor_expose(const struct pc_sensor *sensor, int camera, int shot, float time,
                      struct pc_image *picture);

/* Gains and noise are in units of 1 / 256. */
PC_DECLARE_KERNEL(pc_expose_kernel, uint8_t *restrict bytes, const uint16_t *restrict gains,
                  const int16_t *restrict noise, size_t count);
