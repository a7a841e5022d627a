/* perfcap check. */
#pragma once

#include "driver/request.h"

/* Lists the take's parts and the recipes that can run on stdout, then looks for mistakes. The
 * request's `out` may be NULL; else it gets a contact sheet, even of a take that is at fault. */
bool pc_run_check(struct pc_request *request, struct pc_error *err);
