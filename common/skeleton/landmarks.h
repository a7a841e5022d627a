/* The positions of named joints at the first frame, as a user gave them. */
#pragma once

#include "base/limits.h"
#include "math/vector.h"

struct pc_landmark {
    char name[PC_NAME_SIZE];
    pc_vec3 place;
};

struct pc_landmarks {
    int count;
    struct pc_landmark *items; /* the caller frees them */
};
