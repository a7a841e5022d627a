/* Finding a take's offsets. */
#pragma once

#include "base/warnings.h"
#include "camera/cameras.h"
#include "io/camera/offsets.h"

/* The automatic choice is the sound, and the motion for the cameras that it leaves. */
enum pc_sync_source { PC_SYNC_AUTO, PC_SYNC_SOUND, PC_SYNC_MOTION };

struct pc_sync_params {
    enum pc_sync_source source;
    int seconds, frames;   /* of sound and of motion, that are searched */
    const pc_vec3 *origin; /* of the sound, to allow for its travel; or NULL */

    /* Unless it is NULL, cameras whose delays are not found are left out, and named here. */
    struct pc_warnings *misses;
};

#define PC_SYNC_DEFAULTS ((struct pc_sync_params){.seconds = 600, .frames = 600})

/* False for a guess, whose cameras are all in one place. */
bool pc_cameras_are_placed(const struct pc_cameras *cameras);

/* The whole delays, whatever offsets.txt says already; the least is 0. Free the offsets' items even
 * on failure. */
bool pc_find_offsets(const char *take, const struct pc_cameras *cameras,
                     struct pc_sync_params params, struct pc_offsets *offsets,
                     struct pc_error *err);
