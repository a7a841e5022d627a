/* The stages that provide parts which a take lacks, such as its calibration. They run before the
 * take is checked or cut into chunks, one at a time, since what one finds settles which is next. */
#pragma once

#include "driver/result.h"
#include "driver/staged_take.h"

/* Runs those that the recipe calls for, and stages their files. `goes_on` is false if UNTIL ends
 * the run with one of them. */
bool pc_provide_parts(const struct pc_request *request, const struct pc_result *result,
                      struct pc_staged_take *staged, bool *goes_on, struct pc_error *err);
