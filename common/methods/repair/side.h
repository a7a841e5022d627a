/* The frames on one side of a repair, counted from its own. Each has two poses: one tracked away
 * from the corrected pose, and one tracked as if there were no repair. */
#pragma once

#include "skeleton/pose_frame.h"

struct pc_repair_side {
    const struct pc_skeleton *body;
    const struct pc_pose_frame *corrected; /* its joints of confidence 1 are the user's */
    const struct pc_pose_frame *repaired, *unrepaired;
    int count;
    float frame_rate;

    /* The side that was tracked before the repair must end on the unrepaired track, and the other
     * on the repaired one; unless it is open, and no frames follow. */
    bool leads_in, is_open;
};
