/* Measures a sequence of meshes against the truth. */
#pragma once

#include "apps/compare/metrics.h"
#include "base/text.h"

/* Adds a row for each frame of `result`, which `truth` must have too. Vertices correspond if the
 * triangles are the same, or if `in_order` says that the result's first ones are the truth's. */
bool pc_compare_meshes(const char *truth, const char *result, struct pc_span frames, bool in_order,
                       struct pc_metric_table *table, struct pc_error *err);
