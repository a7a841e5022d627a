/* Diagnoses cameras that disagree: tries each likely mistake as a hypothesis, and keeps the one
 * that lowers a consistency cost significantly. */
#pragma once

#include "apps/check/hypothesis.h"

struct pc_diagnosis {
    enum {
        PC_FAULT_NONE,
        PC_FAULT_SWAPPED,
        PC_FAULT_TURNED,
        PC_FAULT_ZOOMED,
        PC_FAULT_SHIFTED,
        PC_FAULT_ROLLED,
        PC_FAULT_OUTLIER,
        PC_FAULT_INCONSISTENT
    } kind;
    struct pc_hypothesis hypothesis; /* that explains the faulty camera */
    int other_count;                 /* of further faulty cameras */
    float cost;                      /* of the worst group, as given */
};

/* Swaps and turns are quick to find; zooms and shifts are searched for only if `is_thorough`. */
struct pc_diagnosis pc_diagnose_cameras(const struct pc_consistency_metric *metric,
                                        bool is_thorough);

/* Fails with a sentence on the cause, unless there is no fault. */
bool pc_report_diagnosis(const struct pc_diagnosis *diagnosis, const struct pc_cameras *cameras,
                         struct pc_error *err);
