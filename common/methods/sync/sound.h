/* Cameras' delays from their sound tracks. */
#pragma once

#include "camera/cameras.h"

/* Gives, for each camera, how many seconds later in its video than in the first's a sound is heard.
 * It listens to the first `seconds`, and fails if a track is absent or matches at no one place. */
bool pc_delays_by_sound(const char *take, const struct pc_cameras *cameras, int seconds,
                        double *delays, struct pc_error *err);
