/* The bundle adjustment of a rig. A corner is found to a twentieth of a pixel, but cameras that are
 * not quite in step disagree on the board's place by far more. That would bend the lenses, if it
 * were taken for the corners' noise. So the energy of bundle/bundle.h is, under its robust loss,
 *
 *     sum_views (|e(P)|^2 / s^2 + |e(Q)|^2 (1 / r^2 - 1 / s^2)) + sum_corners |(X - X0) / w|^2
 *
 *     e      the errors of a view's corners, in pixels
 *     P, s   the board's pose at that instant, and the sigma of all its views
 *     Q, r   a pose that is the view's own, and its sigma then; if that is much the smaller
 *     X, X0  a corner on the board, and where it was meant to be printed: no board is quite flat
 *     w      how far off that may be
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
