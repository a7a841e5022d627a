/* First poses for cameras that may share views only in pairs. Each instant that two cameras share
 * proposes how they stand to each other, once for each way that the board may lean and that a
 * chessboard may be numbered. The proposal that most instants agree with links them, and the
 * strongest links make a spanning tree. */
#pragma once

#include "methods/calibrate/rig.h"

/* Poses the cameras, and gives each the first camera of its tree in `groups`. False, with an error,
 * if that hangs on which way round a chessboard is, and the views do not tell. */
bool pc_link_cameras(struct pc_board_rig *rig, int *groups, struct pc_error *err);

/* Gives each instant one placement, and renumbers its views of a chessboard to agree. */
void pc_place_together(struct pc_board_rig *rig);
