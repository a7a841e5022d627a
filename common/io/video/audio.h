/* The audio track of a video, mixed to mono and resampled. */
#pragma once

#include "base/error.h"

/* Starts zeroed; free `samples`. */
struct pc_audio {
    int count;
    float *samples;
    double start; /* of the first sample, in seconds after the first picture */
};

/* Reads up to `max_samples` samples at `rate` a second, of the first track that can be decoded and
 * is not silent. The message of a failure names the file. */
bool pc_read_audio(const char *path, int rate, int max_samples, struct pc_audio *audio,
                   struct pc_error *err);
