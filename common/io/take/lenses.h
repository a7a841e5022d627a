/* The cameras of a take that has no calibration, as far as its footage tells. */
#pragma once

#include "io/camera/guess.h"

/* A camera for each file or folder in video/, or else images/, or else board/. `only` is NULL, or
 * those to keep, as "cam1,cam3". Free the guess even on failure. */
bool pc_guess_lenses(const char *take, const char *only, bool is_fisheye, struct pc_guess *guess,
                     struct pc_error *err);
