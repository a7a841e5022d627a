/* Explaining why cameras disagree, by trying each likely mistake and seeing which one mends it. */
#pragma once

#include "apps/check/pairing.h"

struct pc_blame {
    enum { PC_BLAMELESS, PC_SWAPPED, PC_TURNED, PC_ZOOMED, PC_SHIFTED, PC_STRAY, PC_AT_ODDS } kind;
    struct pc_pairing pairing; /* what would mend the camera at fault */
    int other_count;           /* of cameras that are at fault besides */
    float misfit;              /* of the worst group, as given */
};

/* The first three kinds of fault are quick to find; the others need `in_depth`. */
struct pc_blame pc_find_blame(const struct pc_exhibits *exhibits, bool in_depth);

/* Fails with a sentence on the cause, unless there is no blame. */
bool pc_report_blame(const struct pc_blame *blame, const struct pc_rig *rig, struct pc_error *err);
