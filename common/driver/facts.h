/* Tells make what a run rests on. Make compares only dates, so it would miss a setting, a file that
 * is gone, or one replaced by an older file. Each such fact gets a small file under work/plan/,
 * which is rewritten only when the fact changes, and the rules depend on those. */
#pragma once

#include "driver/plan.h"

/* `work` is the path of the work folder. */
bool pc_write_facts(const struct pc_plan *plan, const char *work, struct pc_error *err);

/* Leaves a file that already holds `text` as it is, date and all. Makes its folder. */
bool pc_update_file(const char *folder, const char *name, const char *text, struct pc_error *err);
