/* The onsets of a sound track: how much louder each band of frequencies has just become. They are
 * alike at all microphones in a room, whatever its echo and however the recorders' clocks drift,
 * and are few enough for every lag of two long tracks to be tried. */
#pragma once

#include "io/video/audio.h"

/* Samples a second, and samples from one step of the onsets to the next. */
enum { PC_SOUND_RATE = 8000, PC_ONSET_STEP = 80, PC_ONSET_BANDS = 16, PC_MOST_LIKELY_LAGS = 12 };

/* Free `rises`. */
struct pc_onsets {
    int count;
    float (*rises)[PC_ONSET_BANDS]; /* each band's mean is 0 */
};

struct pc_onsets pc_find_onsets(const struct pc_audio *sound);

float pc_onset_product(const struct pc_onsets *a, int a_step, const struct pc_onsets *b,
                       int b_step);

/* The steps by which b may be behind a, and how many such lags there are. */
int pc_likely_lags(const struct pc_onsets *a, const struct pc_onsets *b,
                   int lags[PC_MOST_LIKELY_LAGS]);
