/* The delay between two sound tracks, and the evidence for it. */
#pragma once

#include "methods/sync/onsets.h"

struct pc_sound_track {
    struct pc_audio audio; /* at PC_SOUND_RATE */
    struct pc_onsets onsets;
};

struct pc_sound_match {
    double delay;   /* seconds by which a sound is later in the second track's video */
    float evidence; /* 0 if the tracks match nowhere, or nearly as well at two delays */
};

struct pc_sound_match pc_match_sounds(const struct pc_sound_track *a,
                                      const struct pc_sound_track *b);
