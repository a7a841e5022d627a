/* The bundle adjustment of cameras on people. */
#pragma once

#include "camera/camera_errors.h"
#include "camera/cameras.h"
#include "math/similarity.h"
#include "methods/locate/poses.h"

struct pc_located_cameras {
    const struct pc_cameras *guess; /* of the lenses */
    const double *focal_spreads;    /* of each, as a share; 0 for a lens that is known */

    /* Improved in place. The first camera's pose and delay are held. */
    struct pc_cameras cameras;
    float *delays;

    /* Found. */
    struct pc_camera_errors *errors;
    struct pc_similarity
        levelling; /* to the world that has +y up, the floor at 0 and the people round the origin */
    float stature; /* of the tallest of the main people */
    float misses[PC_MAX_CAMERAS]; /* the median distance of a keypoint's ray from its point */
    bool has_floor;               /* else no foot was seen to stand */
};

void pc_adjust_on_people(struct pc_located_cameras *located, const struct pc_seen_poses *poses);
