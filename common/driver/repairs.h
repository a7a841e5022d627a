/* A take's repairs/: frames that the user has corrected, from which tracking starts anew. */
#pragma once

#include "base/text.h"
#include "base/warnings.h"

enum pc_repair_kind { PC_REPAIR_MESH, PC_REPAIR_JOINTS, PC_REPAIR_CLICKS, PC_REPAIR_KINDS };

struct pc_repair {
    int frame;
    char *names[PC_REPAIR_KINDS]; /* in the take, such as repairs/000120.ply; or NULL */
};

/* Starts zeroed, but for the first group. */
struct pc_repairs {
    bool takes_meshes, takes_joints; /* any other kind is passed over, with a remark */

    int count;
    struct pc_repair *items;
};

/* Lists those within `frames`. Free them even on failure. */
bool pc_list_repairs(const char *take, struct pc_span frames, struct pc_repairs *repairs,
                     struct pc_warnings *warnings, struct pc_error *err);
void pc_repairs_free(struct pc_repairs *repairs);

/* A repair's frame and those of `within` that follow it in a direction of 1 or -1, but no more than
 * `most`, and none from the next repair on. */
struct pc_span pc_frames_from_repair(const struct pc_repairs *repairs, int frame, int step,
                                     int most, struct pc_span within);

/* NULL if the frame has none. */
const struct pc_repair *pc_find_repair(const struct pc_repairs *repairs, int frame);
