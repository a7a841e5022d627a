/* What a detector found in one picture: the same landmarks of each person. */
#pragma once

#include "math/vector.h"

struct pc_keypoint {
    pc_vec2 pixel;
    float confidence; /* 0 to 1; 0 if the landmark was not found */
};

struct pc_keypoints {
    int person_count, landmark_count;
    int *identities;            /* which actor each person is, or -1 */
    struct pc_keypoint *points; /* person by person */
};
