/* perfcap demo. */
#pragma once

#include "driver/recipe.h"

/* Films a made-up dance into OUT/take, unless it is there, and captures it into OUT. */
bool pc_run_demo(struct pc_order *order, struct pc_error *err);
