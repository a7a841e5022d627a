/* The energy of bundle/bundle.h, for the solver and for its uncertainties. */
#pragma once

#include "bundle/bundle.h"

/* Gives a block of a fresh system to all that is not held. */
void pc_bundle_assign_blocks(struct pc_bundle *bundle);

/* Sets the observations' errors, and if it `linearises`, the system's sums. */
double pc_bundle_energy(struct pc_bundle *bundle, bool linearises);

static inline double pc_bundle_loss_scale(const struct pc_bundle *bundle)
{
    return bundle->loss_scale > 0 ? bundle->loss_scale : 2.5;
}
