#include "methods/track/doubts.h"

#include <stdio.h>

#include "base/memory.h"
#include "math/vector.h"

/* Seconds. A detector's slip or a passing ghost in the hull is over sooner. */
static const float LASTING = 0.25F;

void pc_doubt_tell(struct pc_doubt *doubt, struct pc_warnings *warnings)
{
    if (doubt->untold == 0 || doubt->seconds < LASTING)
        return;
    if (*doubt->limb)
        pc_warnings_add(warnings,
                        "frames %d-%d: the mesh does not have %s where its joints were seen, and "
                        "could not be brought there; if the mesh is wrong, repair frame %d",
                        doubt->first, doubt->last, doubt->limb, doubt->first);
    else
        pc_warnings_add(
            warnings,
            "frames %d-%d: a limb of the mesh seems to have collapsed, beside a part of "
            "the subject that nothing follows; if so, repair frame %d",
            doubt->first, doubt->last, doubt->first);
    doubt->untold = 0;
}

void pc_doubt_add(struct pc_doubt *doubt, int frame, float interval, const char *limb,
                  struct pc_warnings *warnings)
{
    if (!limb) {
        pc_doubt_tell(doubt, warnings);
        PC_ZERO(doubt, 1);
        return;
    }
    if (doubt->untold++ == 0) {
        doubt->first = doubt->last = frame;
        snprintf(doubt->limb, sizeof doubt->limb, "%s", limb);
    }
    doubt->first = pc_min(doubt->first, frame);
    doubt->last = pc_max(doubt->last, frame);
    doubt->seconds += interval;
}
