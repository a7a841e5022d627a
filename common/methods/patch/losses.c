#include "methods/patch/losses.h"

#include "base/memory.h"
#include "base/text.h"
#include "math/vector.h"

static void end_stretch(struct pc_loss_log *log)
{
    if (log->count == 0)
        return;
    char *frames = log->count == 1 ? pc_format("frame %d", log->first)
                                   : pc_format("frames %d-%d", log->first, log->last);
    if (log->is_whole)
        pc_warnings_add(&log->warnings,
                        "%s: the subject is not found in the pictures, so the mesh stands still",
                        frames);
    else
        pc_warnings_add(&log->warnings,
                        "%s: up to %.0f%% of the surface is hidden or does not match the pictures, "
                        "so its place is a guess",
                        frames, 100 * (double)log->most_share);
    free(frames);
    log->count = 0;
}

void pc_loss_log_add(struct pc_loss_log *log, int frame, float share)
{
    if (share == 0 || (share == 1) != log->is_whole)
        end_stretch(log);
    if (share == 0)
        return;
    if (log->count++ == 0)
        *log = (struct pc_loss_log){1, frame, frame, share == 1, share, log->warnings};
    log->first = pc_min(log->first, frame);
    log->last = pc_max(log->last, frame);
    log->most_share = pc_maxf(log->most_share, share);
}

struct pc_warnings pc_loss_log_take(struct pc_loss_log *log)
{
    end_stretch(log);
    struct pc_warnings warnings = log->warnings;
    log->warnings = (struct pc_warnings){0};
    return warnings;
}
