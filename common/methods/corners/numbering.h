/* Which of the board's corners a grid's nodes are. */
#pragma once

#include "methods/corners/lattice.h"

/* The grid is mirrored or turned by a symmetry, as in camera/board.h, and then shifted. */
struct pc_numbering {
    int symmetry, column, row;
    bool is_part; /* of a chessboard, so the shift is a guess */
};

/* False for a node that is off the board. */
bool pc_number_node(const struct pc_board *board, const struct pc_numbering *numbering, int column,
                    int row, struct pc_board_corner *corner);

/* The markers are not read one by one. Every way to lay the board on the grid, from either side and
 * in either polarity, is scored by the correlation of all its markers with the picture; so blurred
 * ones still count. False unless one way stands clear. */
bool pc_number_by_markers(const struct pc_pyramid *pyramid, const struct pc_board *board,
                          const struct pc_lattice *lattice, struct pc_numbering *numbering);

/* As seen from the front, with a black square at the top left if a turn can put one there. False
 * if the grid is larger than the board, or too small to trust. */
bool pc_number_chessboard(const struct pc_board *board, const struct pc_lattice *lattice,
                          struct pc_numbering *numbering);
