/* The stretches of frames in which a limb stayed collapsed, gathered into warnings. */
#pragma once

#include "base/limits.h"
#include "base/warnings.h"

/* The stretch that is still open. Plain data, fit for a checkpoint. Starts zeroed. */
struct pc_collapse_log {
    float seconds;
    int untold, first, last;     /* its frames that no warning has named yet */
    char limb[2 * PC_NAME_SIZE]; /* empty if only the surfaces show the collapse */
};

/* `limb` is NULL in a frame where all is well. */
void pc_collapse_log_add(struct pc_collapse_log *log, int frame, float interval, const char *limb,
                         struct pc_warnings *warnings);

/* Warns of the open stretch so far, if it has lasted. */
void pc_collapse_log_tell(struct pc_collapse_log *log, struct pc_warnings *warnings);
