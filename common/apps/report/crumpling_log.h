/* How crumpled a result's mesh is over time, and warnings where that is too much. */
#pragma once

#include "apps/report/verdict.h"
#include "mesh/crumpling.h"

/* Starts zeroed. */
struct pc_crumpling_log {
    struct pc_crumpling_meter meter;
    int count;
    struct pc_crumpling_entry {
        int frame;
        struct pc_crumpling crumpling;
    } * entries;
};

void pc_crumpling_log_add(struct pc_crumpling_log *log, const struct pc_mesh *mesh);
void pc_crumpling_log_free(struct pc_crumpling_log *log);

/* Adds at most one warning of folds and one of self-intersections. */
void pc_judge_crumpling(const struct pc_crumpling_log *log, struct pc_verdict *verdict);

/* The `frames`; and as `folded` and `crossing`, each one's `limit` and `values` in thousandths of a
 * percent. Null if there is no mesh. */
json_t *pc_crumpling_log_json(const struct pc_crumpling_log *log);
