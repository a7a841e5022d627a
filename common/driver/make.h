/* Runs make on a recipe in a result's folder, and turns what it prints into progress, warnings,
 * work/log.txt and, on failure, one message. */
#pragma once

#include "driver/result.h"

/* Whether make would leave `target` as it is. */
bool pc_make_is_current(const struct pc_result *result, const struct pc_plan *plan,
                        const char *target);

/* Fails if the run is for a cluster that cannot do it. */
bool pc_make_probe(const struct pc_result *result, const struct pc_plan *plan,
                   struct pc_error *err);

bool pc_make_run(const struct pc_result *result, const struct pc_plan *plan, const char *goal,
                 struct pc_error *err);
