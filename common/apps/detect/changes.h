/* Frame differencing on a coarse grid: where a picture has changed, and no tracked person is. That
 * is where a newcomer would be, and it tells their size. */
#pragma once

#include "apps/detect/occlusion.h"

enum { PC_CHANGE_GRID = 64 }; /* cells along the picture's longer side */

/* Of one camera. Plain data, fit for a checkpoint. Starts zeroed. */
struct pc_changes {
    uint8_t colours[PC_CHANGE_GRID * PC_CHANGE_GRID][3]; /* at the last look; black if unknown */
    float rest[PC_CHANGE_GRID * PC_CHANGE_GRID]; /* seconds until a change there counts again */
    float elapsed;                               /* seconds since the last look: add to it */
};

/* Compares the picture with the last look's. True if there is a change that has not been reported
 * lately, and then `change` is the box round the largest, in pixels. */
bool pc_find_change(struct pc_changes *changes, const struct pc_image *picture,
                    const struct pc_figures *figures, pc_box *change);
