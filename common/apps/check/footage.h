/* The mistakes that show when the cameras' footage is compared. */
#pragma once

#include "apps/check/take_summary.h"
#include "base/warnings.h"

/* Before any footage is read: two cameras whose footage has each other's size. */
bool pc_check_sizes(const char *take, const struct pc_cameras *cameras, struct pc_error *err);

/* A summary that is not thorough cannot tell a moved camera from a poor mask, so that becomes a
 * remark. */
bool pc_check_footage(const struct pc_take_summary *summary, struct pc_warnings *warnings,
                      struct pc_error *err);
