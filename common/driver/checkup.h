/* perfcap check. */
#pragma once

#include "driver/recipe.h"

/* Lists the take's parts and the recipes that can run on stdout, then looks for mistakes. The
 * order's `out` may be NULL; else it gets a contact sheet, even of a take that is at fault. */
bool pc_run_checkup(struct pc_order *order, struct pc_error *err);
