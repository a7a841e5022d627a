/* The frames that the tracker cannot vouch for, gathered into warnings. */
#pragma once

#include "base/warnings.h"

/* Starts zeroed. */
struct pc_loss_log {
    int count; /* of the frames in the stretch that is still open */
    int first, last;
    bool is_whole;
    float most_share;
    struct pc_warnings warnings; /* of those that have ended */
};

/* `share` of the surface is in doubt in the frame: 0 if all is well, and 1 if it is lost. */
void pc_loss_log_add(struct pc_loss_log *log, int frame, float share);

/* Ends any open stretch, and hands over the warnings. */
struct pc_warnings pc_loss_log_take(struct pc_loss_log *log);
