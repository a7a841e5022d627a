/* Explaining why cameras disagree, by trying each likely mistake and seeing which one mends it. */
#pragma once

#include "apps/check/hypothesis.h"

struct pc_diagnosis {
    enum {
        PC_FAULT_NONE,
        PC_FAULT_SWAPPED,
        PC_FAULT_TURNED,
        PC_FAULT_ZOOMED,
        PC_FAULT_SHIFTED,
        PC_FAULT_OUTLIER,
        PC_FAULT_INCONSISTENT
    } kind;
    struct pc_hypothesis hypothesis; /* what would mend the camera at fault */
    int other_count;                 /* of cameras that are at fault besides */
    float cost;                      /* of the worst group, as given */
};

/* The first three kinds of fault are quick to find; the others need `in_depth`. */
struct pc_diagnosis pc_diagnose_cameras(const struct pc_consistency_metric *metric,
                                        bool is_thorough);

/* Fails with a sentence on the cause, unless there is no blame. */
bool pc_report_diagnosis(const struct pc_diagnosis *diagnosis, const struct pc_cameras *cameras,
                         struct pc_error *err);
