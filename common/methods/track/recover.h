/* Re-initialises a piece that has gone too far for the E-step, such as a ball after a bounce. */
#pragma once

#include "methods/track/e_step.h"

/* Scratch space; starts zeroed. */
struct pc_recovery {
    struct pc_surfel *unexplained;

    int *members;
};

/* After an E-step: moves each piece that fits unexplained surface clearly better than it fits where
 * it is. True if any moved. */
bool pc_recover_pieces(struct pc_recovery *recovery, const struct pc_patches *patches,
                       const struct pc_surfel_model *model, const struct pc_icp_target *target,
                       struct pc_patch_pose *poses);
void pc_recovery_free(struct pc_recovery *recovery);
