/* Who is who in a whole take's keypoints. One pass tracks everybody, with the results on disk. The
 * actors are then chosen, and a second pass writes their keypoints and landmarks under their names.
 */
#pragma once

#include "apps/people/given.h"
#include "base/text.h"
#include "camera/cameras.h"

struct pc_people_job {
    const struct pc_cameras *cameras;
    const char *take;  /* may be NULL */
    const char *input; /* a keypoint stream, or a folder of another detector's files */
    struct pc_span frames;
    float rate;
    float smoothing;              /* seconds on each side of a keypoint; 0 for none */
    int actor_count;              /* 0 for all but passers-by */
    bool keeps_everybody;         /* passers-by too, and there may be nobody */
    bool is_any_size;             /* the actors need not be of a person's size */
    struct pc_given_actors given; /* if it has joints, the actors are the people who are there */

    const char *keypoints_path, *tracks_path; /* the second may be NULL */
    struct pc_warnings warnings;
};

bool pc_find_actors(struct pc_people_job *job, struct pc_error *err);
