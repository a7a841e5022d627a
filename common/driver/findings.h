/* What `perfcap capture` says before it starts. */
#pragma once

#include "driver/plan.h"

/* Prints the parts that were found, and the steps that the recipe names. */
void pc_print_findings(const struct pc_plan *plan);
