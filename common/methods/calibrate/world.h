/* A world for a calibrated rig, with +y up. */
#pragma once

#include "methods/calibrate/rig.h"

/* If the board lay still and level below all its other places, it is the floor and the origin.
 * Else up is as the cameras are held, and the origin is under the board's path, at its lowest. */
void pc_level_rig(struct pc_board_rig *rig, struct pc_warnings *warnings);
