/* Cameras' delays from their sound tracks. */
#pragma once

#include "camera/cameras.h"

/* Gives, for each camera, how many seconds into its video some one sound is heard. It listens to
 * the first `seconds`. Only the largest group of two or more cameras that match one another gets
 * delays. The others get NaN, and then it fails with the reason for one of them. */
bool pc_delays_by_sound(const char *take, const struct pc_cameras *cameras, int seconds,
                        double *delays, struct pc_error *err);
