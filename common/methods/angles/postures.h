/* A result's poses as anatomical postures, fitted and filtered, in a world with +y up: what joint
 * angles and virtual markers are both made from. */
#pragma once

#include "methods/angles/observations.h"

struct pc_posture_params {
    const char *body, *poses;
    const char *tracks; /* triangulated keypoints, or NULL */
    struct pc_span frames;
    struct pc_playback playback;
    float cutoff; /* hertz; 0 for no filter */
};

#define PC_POSTURE_DEFAULTS ((struct pc_posture_params){.frames = PC_ALL_FRAMES, .cutoff = 6})
#define PC_POSTURE_OPTIONS(params)                                                                 \
    PC_TEXT("tracks", &(params)->tracks, "FILE",                                                   \
            "keypoints in space, from pc-people, which sharpen joint angles and markers"),         \
        PC_NUMBER("cutoff", &(params)->cutoff, 0, 1000,                                            \
                  "of the low-pass filter on joint angles and markers, in hertz; 0 for none")

struct pc_postures {
    int count;                   /* of the actors who are human: one or more */
    struct pc_person *people;    /* for each: the name and the anatomy */
    int frame;                   /* the take's number for the latest postures */
    struct pc_posture *postures; /* for each */
    float rate;
    float cutoff; /* as it is applied: 0 if the frame rate is too low for it */

    struct pc_skeleton body;
    struct pc_observations observations;
    struct pc_posture *unfiltered;
    struct pc_low_pass filter;
    double *sample;
    bool has_ended;
};

/* Fails if no actor is human. Close it even then. */
bool pc_postures_open(struct pc_postures *postures, struct pc_posture_params params,
                      struct pc_error *err);
void pc_postures_close(struct pc_postures *postures);

/* False at the end, or on error. The poses are read some frames ahead. */
bool pc_postures_next(struct pc_postures *postures, struct pc_error *err);
