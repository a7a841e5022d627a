/* Who is who in a whole take's keypoints. One pass tracks everybody, with the results on disk. The
 * actors are then chosen, and a second pass writes their keypoints and landmarks under their names.
 */
#pragma once

#include "base/text.h"
#include "base/warnings.h"
#include "camera/cameras.h"
#include "skeleton/landmarks.h"

struct pc_people_job {
    const struct pc_cameras *cameras;
    const char *take;  /* may be NULL */
    const char *input; /* a keypoint stream, or a folder of another detector's files */
    struct pc_span frames;
    float rate;
    int actor_count; /* 0 for all but passers-by */

    /* If there are any, the actors are the people who are at these joints in that frame. */
    const char *given_name;
    struct pc_landmarks given;
    int given_frame;

    const char *keypoints_path, *tracks_path; /* either may be NULL */
    struct pc_warnings warnings;
};

bool pc_find_actors(struct pc_people_job *job, struct pc_error *err);
