/* Exposure gain: the factors for red, green and blue that take one set of colours to another.
 * render/gains.h estimates those of several cameras jointly. */
#pragma once

#include "math/vector.h"

enum { PC_MAX_GAIN_SAMPLES = 2048 };

/* Ratios of corresponding colours, by channel. Starts zeroed. */
struct pc_gain_ratios {
    int counts[3];
    float values[3][PC_MAX_GAIN_SAMPLES];
};

/* Adds to / from, for levels from 0 to 255, at most PC_MAX_GAIN_SAMPLES times. It skips a channel
 * in which `from` is so dark that the ratio is mostly noise, or either may be clipped. */
void pc_gain_ratios_add(struct pc_gain_ratios *ratios, pc_vec3 from, pc_vec3 to);

/* The median ratio, which a subject that covers under half of the samples does not sway. A channel
 * with fewer than `min_count` ratios, which is at least 1, takes its gain from `otherwise`. */
pc_vec3 pc_median_gain(struct pc_gain_ratios *ratios, int min_count, pc_vec3 otherwise);

/* The ratio of two sums of colours, which needs no exact correspondence between their terms. `dark`
 * is added to both, which draws the gain of a dark or empty sum to 1. */
pc_vec3 pc_gain_of_sums(pc_vec3 from, pc_vec3 to, float dark);

/* Clamps each channel to [1 / limit, limit]. */
pc_vec3 pc_limit_gain(pc_vec3 gain, float limit);
