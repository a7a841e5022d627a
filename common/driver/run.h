/* A recipe from start to finish. */
#pragma once

#include "driver/request.h"

bool pc_run_recipe(struct pc_request *request, struct pc_error *err);
