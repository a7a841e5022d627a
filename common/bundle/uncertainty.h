/* How well an adjusted bundle fits, and how well it determines its cameras. */
#pragma once

#include "bundle/bundle.h"

/* Fills one for each camera. Deviations take the observations' errors to be independent, and as
 * large as they turned out. They are infinite where the equations are singular. */
void pc_bundle_errors(struct pc_bundle *bundle, struct pc_camera_errors *errors);

/* Puts back to its prior, and holds, each parameter from `first` to `last` whose finite spread the
 * data do not at least halve. Adjusts again if there was one, and returns how many. */
int pc_bundle_hold_undetermined(struct pc_bundle *bundle, enum pc_camera_parameter first,
                                enum pc_camera_parameter last);
