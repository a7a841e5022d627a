/* Motion priors at any frame rate. Their constants and options are stated for 25 frames a second.
 */
#pragma once

#include <math.h>

#define PC_REFERENCE_INTERVAL 0.04F /* seconds */

/* Scales a distance that is covered at some speed. */
static inline float pc_reference_frames(float interval)
{
    return interval / PC_REFERENCE_INTERVAL;
}

/* What is left after `interval` of something that decays to the share `kept` in a reference frame.
 * Two short intervals must leave as much as one of their sum, so the decay is exp(-interval / tau),
 * with tau = -PC_REFERENCE_INTERVAL / log(kept). For a velocity with that correlation time, this is
 * the share of the last frame's motion to expect in the next. */
static inline float pc_decay(float kept, float interval)
{
    return powf(kept, pc_reference_frames(interval));
}
