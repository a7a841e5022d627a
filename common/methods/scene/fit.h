/* Makes a medium look like pictures, by photo-consistency and conjugate gradients. */
#pragma once

#include "methods/scene/photo_term.h"

struct pc_scene_fit_params {
    int iterations; /* of each descent */
    int step;       /* a ray stands for this many pixels each way */
    bool searches;  /* go from blurred to sharp, and try each rigid object in other turns */
};

/* Moves and turns each object. */
void pc_fit_rigidly(struct pc_photo_term *photo, const struct pc_scene_fit_params *params,
                    struct pc_medium *medium);

/* Changes the place, size, magnitude and colour of each Gaussian. */
void pc_fit_shape(struct pc_photo_term *photo, const struct pc_scene_fit_params *params,
                  struct pc_medium *medium);
