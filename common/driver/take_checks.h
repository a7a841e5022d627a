/* Finds the faults of a take that can be found before any long work. */
#pragma once

#include "driver/plan.h"

/* Checks the parts that the run reads, and settles the frames that FRAMES leaves open. */
bool pc_check_parts(struct pc_plan *plan, struct pc_error *err);
