#include "methods/track/collapse_log.h"

#include <stdio.h>

#include "base/memory.h"
#include "math/vector.h"

/* Seconds. A detector's slip or a passing ghost in the hull is over sooner. */
static const float LASTING = 0.25F;

void pc_collapse_log_tell(struct pc_collapse_log *log, struct pc_warnings *warnings)
{
    if (log->untold == 0 || log->seconds < LASTING)
        return;
    if (*log->limb)
        pc_warnings_add(warnings,
                        "frames %d-%d: the mesh does not have %s where its joints were seen, and "
                        "could not be brought there; if the mesh is wrong, repair frame %d",
                        log->first, log->last, log->limb, log->first);
    else
        pc_warnings_add(
            warnings,
            "frames %d-%d: a limb of the mesh seems to have collapsed, beside a part of "
            "the subject that nothing follows; if so, repair frame %d",
            log->first, log->last, log->first);
    log->untold = 0;
}

void pc_collapse_log_add(struct pc_collapse_log *log, int frame, float interval, const char *limb,
                         struct pc_warnings *warnings)
{
    if (!limb) {
        pc_collapse_log_tell(log, warnings);
        PC_ZERO(log, 1);
        return;
    }
    if (log->untold++ == 0) {
        log->first = log->last = frame;
        snprintf(log->limb, sizeof log->limb, "%s", limb);
    }
    log->first = pc_min(log->first, frame);
    log->last = pc_max(log->last, frame);
    log->seconds += interval;
}
