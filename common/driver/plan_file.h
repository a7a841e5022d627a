/* work/plan/plan.mk: a plan as variables for pipelines/plan.mk, which explains them. */
#pragma once

#include "driver/plan.h"

bool pc_write_plan_file(const struct pc_plan *plan, const char *work, struct pc_error *err);
