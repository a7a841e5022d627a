/* What can still be done with a take whose video cannot be decoded to its end. */
#pragma once

#include "driver/plan.h"

/* If a run failed for that, finds the first frame that any camera lacks, and says so with the
 * FRAMES that would work. Chunks run side by side, so the failure that came first need not be that
 * one. */
void pc_explain_damage(const struct pc_plan *plan, struct pc_error *err);
