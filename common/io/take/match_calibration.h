/* Making a calibration suit a take's footage. */
#pragma once

#include "io/camera/import.h"

/* Gives each camera the name of its footage, and drops those that have none. The remarks tell of
 * both. `path` is the calibration's, for a message. */
bool pc_match_camera_names(struct pc_import *import, const char *path, const char *take,
                           struct pc_error *err);

/* Gives each camera the size of its footage, where it had none, or that is its own evenly scaled,
 * rounded by a codec, or a window of its sensor. Any other size, or fault, is for whoever reads the
 * footage to report. True if any changed. */
bool pc_match_camera_sizes(struct pc_import *import, const char *take);

/* Finds the cameras that were calibrated without their footage's rotation flag, where the size
 * cannot tell, and warns of them. If it `mends`, it turns them too, and is true if there were any.
 */
bool pc_match_camera_turns(struct pc_import *import, const char *take, bool mends);

/* Keeps the cameras that match a list such as "cam1,00_*". */
bool pc_pick_cameras(struct pc_exact_cameras *cameras, const char *patterns, struct pc_error *err);

/* Multiplies the lengths, of the points too. */
void pc_scale_import(struct pc_import *import, double scale);
