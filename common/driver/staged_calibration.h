/* Finding the calibration that a take is given, and making it suit the footage. */
#pragma once

#include "driver/staged_take.h"

/* Stages that of CALIBRATION, or else the take's own, or with `surveys` any that lies in the take;
 * and applies SCALE. That there is none is no failure. */
bool pc_stage_calibration(struct pc_staged_take *staged, const struct pc_settings *settings,
                          bool surveys, struct pc_error *err);

/* Fails, with the setting that reads it, if another program's calibration lies in the take. */
bool pc_check_no_calibration(const struct pc_staged_take *staged, struct pc_error *err);

/* True for a calibration of lenses alone, if there are pictures to place the cameras by. */
bool pc_lacks_poses(const struct pc_staged_take *staged, const char *path);
