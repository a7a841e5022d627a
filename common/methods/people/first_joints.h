/* The main people in one frame's keypoints, as clicks on the joints of a joints.txt. */
#pragma once

#include "camera/keypoints.h"
#include "methods/people/triangulation.h"
#include "skeleton/skeleton.h"

struct pc_first_frame {
    const struct pc_cameras *cameras;
    const struct pc_keypoint_names *names;
    struct pc_keypoints *views;         /* for each camera; they get their people and sides */
    const struct pc_skeleton *skeleton; /* whose joints are wanted; NULL for the human's 14 */
};

/* Takes the `wanted` most prominent people, or for 0 all who are about as prominent as the first.
 * Several are named actor1, actor2 and so on. */
bool pc_choose_actors(const struct pc_first_frame *first, int wanted, struct pc_warnings *warnings,
                      struct pc_clicks *clicks, struct pc_error *err);
