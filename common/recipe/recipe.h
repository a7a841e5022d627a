/* A recipe from start to finish. */
#pragma once

#include "recipe/settings.h"

struct pc_order {
    enum pc_recipe recipe;
    const char *take, *out;
    struct pc_settings settings; /* from the command line; the take's own are added */
    bool plan_only;              /* leave the work to a make that includes the rules */
};

bool pc_run_recipe(struct pc_order *order, struct pc_error *err);
