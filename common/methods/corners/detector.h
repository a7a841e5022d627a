/* Finds a ChArUco board or a chessboard in a picture. From the coarsest level of a pyramid on, each
 * saddle seeds a grid; the first that can be numbered is the board. */
#pragma once

#include "methods/corners/lattice.h"

/* Starts zeroed, and keeps its memory from picture to picture. */
struct pc_board_detector {
    struct pc_pyramid pyramid;
    struct pc_saddles saddles;
    struct pc_lattice lattice;

    /* The largest grid in the last picture that was not the board, in squares. */
    int other_across, other_down;
};

/* The picture is whole, and RGB. Sets the view's corners, which the caller frees, and its use to
 * shared or part. False if the board is not there. */
bool pc_detect_board(struct pc_board_detector *detector, const struct pc_board *board,
                     const struct pc_image *picture, struct pc_board_view *view);
void pc_board_detector_free(struct pc_board_detector *detector);
