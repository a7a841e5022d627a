/* The floor, from where the actors are lowest. */
#pragma once

#include "base/warnings.h"
#include "skeleton/skin.h"

/* The rigid transform that takes the floor to y = 0, given each actor's lowest point in each frame
 * of a world with about +y up. Unless `may_tilt`, it is a shift. `size` is an actor's. */
struct pc_bone_transform pc_level_floor(const pc_vec3 *points, int count, float size, bool may_tilt,
                                        struct pc_warnings *warnings);
