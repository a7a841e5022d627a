/* Cameras that are held by hand, or knocked. */
#pragma once

#include <stdint.h>

#include "camera/camera.h"

struct pc_camera_motion_params {
    const char *cameras; /* NULL for all, or names such as "cam1,cam3" */
    float sway;          /* degrees; the hand also moves 2 cm for each */
    float pan;           /* degrees a second, to the right */
    float walk;          /* metres a second, to the right */
    float bump;          /* degrees */
    int bump_frame;
};

static inline bool pc_has_camera_motion(const struct pc_camera_motion_params *params)
{
    return params->sway > 0 || params->pan != 0 || params->walk != 0 || params->bump > 0;
}

/* Where a camera is in a frame of the take. In frame 0 it is as it was `set` up. */
struct pc_camera pc_synth_moved_camera(const struct pc_camera_motion_params *params, uint32_t key,
                                       const struct pc_camera *set, int frame, float rate);
