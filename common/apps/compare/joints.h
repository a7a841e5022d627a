/* Two tables of joints, matched by frame and name. */
#pragma once

#include "apps/compare/metrics.h"
#include "base/text.h"

/* Each frame of the result must be in the truth, and have every joint that the truth has there. */
bool pc_compare_joints(const char *truth, const char *result, struct pc_span frames,
                       struct pc_metric_table *table, struct pc_error *err);
