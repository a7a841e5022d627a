/* Finds the faults of a take that can be found before any long work. */
#pragma once

#include "driver/plan.h"

/* Checks the parts that the run reads, and settles the frames that FRAMES leaves open. */
bool pc_check_parts(struct pc_plan *plan, struct pc_error *err);

/* Sets the plan's frames to as much of the take as a calibration from people needs. */
bool pc_choose_excerpt(struct pc_plan *plan, struct pc_error *err);
