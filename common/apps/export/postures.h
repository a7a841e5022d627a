/* A performance as anatomical postures, fitted and filtered, in the upright world: what the joint
 * angles and the virtual markers are both made from. */
#pragma once

#include "apps/export/export.h"
#include "math/low_pass.h"
#include "methods/angles/person.h"

struct pc_posture_params {
    const char *tracks; /* triangulated keypoints, or NULL */
    float cutoff;       /* hertz; 0 for no filter */
};

#define PC_POSTURE_DEFAULTS ((struct pc_posture_params){.cutoff = 6})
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
    float cutoff;                /* as it is applied: 0 if the frame rate is too low for it */

    struct pc_performance *performance;
    struct pc_joint_reader tracks;
    bool has_keypoint; /* in that, of a frame to come */
    struct pc_joint_rows keypoints;
    struct pc_posture *unfiltered;
    struct pc_low_pass filter;
    double *sample;
    bool has_ended;
};

/* Reads an opened performance that has poses. Fails if no actor is human. Close it even then. */
bool pc_postures_open(struct pc_postures *postures, struct pc_performance *performance,
                      struct pc_posture_params params, struct pc_error *err);
void pc_postures_close(struct pc_postures *postures);

/* False at the end, or on error. The performance is read some frames ahead. */
bool pc_postures_next(struct pc_postures *postures, struct pc_error *err);
