/* The two makefiles that perfcap writes. */
#pragma once

#include "driver/result.h"

/* Leaves OUT ready for make. work/plan/run.mk has the variables that pipelines/lib/plan.mk
 * explains. */
bool pc_write_plan(const struct pc_result *result, const struct pc_plan *plan,
                   struct pc_error *err);

/* OUT/Makefile, with which make carries on from this command line. A user's own is left alone. */
bool pc_write_makefile(const struct pc_result *result, const struct pc_plan *plan,
                       struct pc_error *err);
