/* The bundle adjustment of a rig. To the energy of bundle/bundle.h it adds
 *
 *     1/2 sum_corners |(X - X0) / spread|^2
 *
 *     X, X0  a corner on the board, and where it was meant to be printed: no board is quite flat
 *
 * and a hinge that keeps each lens from folding back inside its picture. */
#pragma once

#include "methods/calibrate/rig.h"

enum pc_rig_stage {
    PC_ROUGH_LENS, /* the focal length and the first radial terms, of cameras that stay */
    PC_WHOLE_LENS, /* all terms */
    PC_FINAL_LENS, /* and the board's shape; what the views do not determine is held */
    PC_FINAL_RIG,  /* and the poses and delays of all cameras but the first */
};

/* Sets the views' errors, and returns the median of those. A final stage fills `errors`. */
float pc_adjust_rig(struct pc_board_rig *rig, enum pc_rig_stage stage,
                    struct pc_camera_errors *errors);
