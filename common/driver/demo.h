/* perfcap demo. */
#pragma once

#include "driver/run.h"

/* Films a made-up dance into OUT/take, unless it is there, and captures it into OUT. */
bool pc_run_demo(struct pc_request *request, struct pc_error *err);
