/* Looks at the frames that tracking starts from: the origin, and those that are repaired. */
#pragma once

#include "driver/plan.h"

/* It moves the origin to the first frame if the template is plainly of that one. */
bool pc_check_starts(struct pc_plan *plan, struct pc_error *err);
