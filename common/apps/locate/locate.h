/* Calibrates cameras, and brings them into step, from the people whom they see. */
#pragma once

#include "base/warnings.h"
#include "camera/exact.h"
#include "methods/locate/adjustment.h"

/* The caller fills in `located.guess` and its spreads. `height` is the tallest actor's in metres,
 * or 0 to assume one. The rest is found, with the cameras in the levelled world; free it even on
 * failure. */
bool pc_locate_cameras(struct pc_located_cameras *located, const struct pc_tracklets *people,
                       float height, struct pc_warnings *warnings, struct pc_error *err);
void pc_located_cameras_free(struct pc_located_cameras *located);
