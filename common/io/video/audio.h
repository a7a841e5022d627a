/* The audio tracks of a video, each mixed to mono and resampled. */
#pragma once

#include "base/error.h"

/* Starts zeroed; free `samples`. */
struct pc_audio {
    int count;
    float *samples;
    double start; /* of the first sample, in seconds after the first picture */
};

enum { PC_MOST_AUDIO_TRACKS = 4 };

/* Reads up to `max_samples` samples at `rate` a second, of the first few tracks that can be decoded
 * and are not silent, and gives their number. With none it fails, and names the file. */
int pc_read_audio(const char *path, int rate, int max_samples,
                  struct pc_audio tracks[PC_MOST_AUDIO_TRACKS], struct pc_error *err);
