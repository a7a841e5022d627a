/* A recipe from start to finish. */
#pragma once

#include "driver/cookbook.h"
#include "driver/settings.h"

struct pc_order {
    const struct pc_recipe *recipe;
    const char *take, *out;
    struct pc_settings settings; /* from the command line; the take's own are added */
    bool plan_only;              /* leave the work to a make that includes the rules */
};

/* For what is ordered like a recipe but is none: checks the two folders, and adds the take's
 * settings. */
bool pc_accept_order(struct pc_order *order, struct pc_error *err);

bool pc_run_recipe(struct pc_order *order, struct pc_error *err);
