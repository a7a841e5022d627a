/* Simulates a tracker's errors: drift along the surface, and an offset along its normals. */
#pragma once

#include <stdint.h>

#include "apps/synth/scene.h"
#include "mesh/nearest.h"

/* Starts zeroed, and serves one scene. */
struct pc_tracking_error {
    struct pc_mesh subject; /* at rest, with normals */
    struct pc_nearest nearest;
    struct pc_mesh result;
};

/* The scene's posed mesh, whose subject has slid about `slide` metres and is offset by up to
 * `error`. Both vary smoothly, and stay with the surface as it moves. The ball is left true. */
const struct pc_mesh *pc_add_tracking_error(struct pc_tracking_error *simulator,
                                            const struct pc_scene *scene, uint32_t key, float slide,
                                            float error);
void pc_tracking_error_free(struct pc_tracking_error *simulator);
