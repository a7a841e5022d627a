/* What each frame of a result shows of its people, in a world with +y up: the tracked poses, drawn
 * towards triangulated keypoints. */
#pragma once

#include "io/skeleton/joint_table.h"
#include "io/skeleton/pose_stream.h"
#include "io/take/playback.h"
#include "math/low_pass.h"
#include "methods/angles/person.h"

/* Starts zeroed, but for the first group. */
struct pc_observations {
    const struct pc_skeleton *body;
    const struct pc_person *people;
    int count;

    int first_frame;
    pc_mat3 upright;
    struct pc_pose_stream *poses;
    struct pc_pose_frame pose;
    struct pc_joint_reader tracks;
    bool has_keypoint; /* in that, of a frame to come */
    bool has_ended;
    struct pc_joint_rows keypoints;
    struct pc_observed_side *ring; /* as tracked, while their offsets are in the filter */
    struct pc_low_pass filter;
    double *offsets; /* from the tracked points towards their keypoints */
};

/* `tracks` may be NULL, and the playback is resolved. Close it even on failure. */
bool pc_observations_open(struct pc_observations *observations, const char *poses,
                          const char *tracks, struct pc_span frames,
                          const struct pc_playback *playback, struct pc_error *err);
void pc_observations_close(struct pc_observations *observations);

/* Two sides for each person, valid until the next call. NULL at the end, or on error. */
const struct pc_observed_side *pc_observations_next(struct pc_observations *observations,
                                                    struct pc_error *err);
