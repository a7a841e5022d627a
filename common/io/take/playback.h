/* How a result is to be played in another program: which way up, and how fast. */
#pragma once

#include "base/options.h"
#include "math/matrix.h"

/* Starts zeroed; options fill the first group. */
struct pc_playback {
    const char *take, *cameras, *only, *axis;
    float rate;

    pc_vec3 up;
};

#define PC_PLAYBACK_OPTIONS(playback)                                                              \
    PC_TEXT("take", &(playback)->take, "FOLDER", "the take, for its cameras and frame rate"),      \
        PC_TEXT("cameras", &(playback)->cameras, "FILE", "a calibration, in place of the take's"), \
        PC_ONLY(&(playback)->only),                                                                \
        PC_NUMBER("fps", &(playback)->rate, 0, 2000, "frames a second; 0 is the take's, or 25"),   \
        PC_TEXT("up", &(playback)->axis, "AXIS",                                                   \
                "which way is up, as +z; else as the cameras stand, or +y")

/* Fills in the rate and up, where the options leave them open. */
bool pc_resolve_playback(struct pc_playback *playback, struct pc_error *err);
