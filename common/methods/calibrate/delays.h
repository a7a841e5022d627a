/* By how many frames videos of a waved board are out of step. Each camera gives the board's path in
 * its own frame. At the right delay one path is a similarity transform of another. */
#pragma once

#include "camera/board.h"
#include "camera/cameras.h"

/* `tracks` has each camera's views, in order and no more than `stride` frames apart while it sees
 * the board. A delay is as in offsets.txt, and is 0 unless another stands clear. The cameras'
 * lenses may be mere guesses. */
void pc_board_delays(const struct pc_board *board, const struct pc_cameras *cameras,
                     const struct pc_board_views *tracks, int stride, int *delays);
