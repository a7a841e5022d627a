/* Whether the first frame shows the actors where their joints put them. A tracker would otherwise
 * learn the stage's colours for theirs. */
#pragma once

#include "base/warnings.h"
#include "methods/pose/region_term.h"

/* The term has just been given its first frame. Fails if some actors are there and two cameras have
 * none of them in view. Warns of an actor whom the pictures do not bear out. */
bool pc_check_actors_seen(struct pc_region_term *region, int frame, struct pc_warnings *warnings,
                          struct pc_error *err);
