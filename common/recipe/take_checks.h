/* Finds the faults of a take that can be found before any long work. */
#pragma once

#include "recipe/plan.h"

/* Checks the parts that the run reads, and settles the frames that FRAMES leaves open. */
bool pc_check_parts(struct pc_plan *plan, struct pc_error *err);

/* Checks the frames that tracking starts from. It moves the origin to the first frame if the
 * template is plainly of that one. */
bool pc_check_starts(struct pc_plan *plan, struct pc_error *err);
