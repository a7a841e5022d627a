/* perfcap pick: the page for one frame of a take, with the joints of any result in OUT. */
#pragma once

#include "driver/request.h"

bool pc_run_pick(struct pc_request *request, struct pc_error *err);
