/* Cameras, and the places in which they saw a board: what a calibration works on. */
#pragma once

#include "base/warnings.h"
#include "camera/camera_errors.h"
#include "camera/exact.h"
#include "methods/calibrate/board_pose.h"

struct pc_rig_view {
    struct pc_board_view seen;
    pc_vec2 *velocities; /* of its corners, in pixels a frame */
    struct pc_board_poses poses;
    int placement; /* views of one instant share theirs; -1 if it has no pose */
    float sigma;   /* of a corner, in pixels */
    float error;   /* the median, after an adjustment */
};

struct pc_board_rig {
    const struct pc_board *board;
    int camera_count, view_count, placement_count;
    struct pc_exact_camera *cameras;
    struct pc_exact_camera *guesses; /* the lenses' priors */
    const double *focal_spreads;
    struct pc_rig_view *views;       /* sorted, so that an instant's stand together */
    struct pc_placement *placements; /* world from board; there is room for one a view */
};

static inline struct pc_placement pc_camera_placement(const struct pc_exact_camera *camera)
{
    return (struct pc_placement){pc_drotation(camera->rotation), camera->translation};
}

static inline bool pc_share_instant(const struct pc_board_view *a, const struct pc_board_view *b)
{
    return a->use == PC_VIEW_SHARED && b->use == PC_VIEW_SHARED && a->frame == b->frame;
}

static inline double pc_board_diagonal(const struct pc_board *board)
{
    return board->square * hypot(board->across, board->down);
}

/* Takes as many of the views as it needs, with their velocities, and takes their lags out. */
void pc_choose_views(struct pc_board_rig *rig, const struct pc_board_views *views);

/* Finds each view's poses under the present lenses. */
void pc_pose_views(struct pc_board_rig *rig);

/* Gives each view a placement of its own. */
void pc_place_apart(struct pc_board_rig *rig);
