/* Which cameras to match with which. It goes by where they look, so upright pairs do as well as
 * level ones. */
#pragma once

#include "camera/cameras.h"

struct pc_stereo_pair {
    int cameras[2];
    float angle;     /* between their axes, in degrees */
    float near, far; /* the depths that are searched; `far` may be INFINITY */
};

/* Gives each camera its best partner, if it has one. `pairs` has room for one a camera. Returns
 * their number; 0 is an error. */
int pc_choose_pairs(const struct pc_cameras *cameras, struct pc_stereo_pair *pairs,
                    struct pc_error *err);
