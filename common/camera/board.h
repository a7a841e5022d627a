/* A calibration board, and the corners of it that cameras saw. On the board x goes across and y
 * down, as it is printed, so z points into it. */
#pragma once

#include <stdint.h>

#include "math/doubles.h"

enum { PC_MAX_BOARD_SIDE = 64 }; /* squares */

struct pc_board {
    int across, down;      /* squares */
    double square, marker; /* sides, in metres; a chessboard has no marker */
    double thickness;      /* from its front to a mirrored print on its back */
    int marker_bits;       /* along a side, without the black border; 0 for a chessboard */
};

/* Where four squares meet. Column 0 and row 0 is the top left one of those. */
struct pc_board_corner {
    int column, row;
    pc_vec2 pixel;
};

enum pc_view_use {
    PC_VIEW_SHARED, /* at an instant that all cameras share */
    PC_VIEW_PART,   /* the same, but of a chessboard's part, so columns and rows may be shifted */
    PC_VIEW_ALONE,  /* in footage of one camera alone, with frames of its own */
};

struct pc_board_view {
    int camera, frame;
    float lag; /* how much later than the frame it was taken, in frames */
    enum pc_view_use use;
    int count;
    struct pc_board_corner *corners;
};

/* Starts zeroed. */
struct pc_board_views {
    int count;
    struct pc_board_view *items;
};

static inline int pc_board_corner_count(const struct pc_board *board)
{
    return (board->across - 1) * (board->down - 1);
}

static inline int pc_board_corner_index(const struct pc_board *board, struct pc_board_corner corner)
{
    return corner.row * (board->across - 1) + corner.column;
}

/* In metres from the board's middle. */
pc_dvec3 pc_board_point(const struct pc_board *board, struct pc_board_corner corner);

/* The id of the marker in a square, or -1 for a black square. The top left one is black; but before
 * version 4.6 OpenCV made the bottom left one black, which `is_legacy` asks for. */
int pc_board_marker(const struct pc_board *board, int x, int y, bool is_legacy);

/* Whether the print is black at (x, y), in squares from its top left. Around it, it is white. */
bool pc_board_is_black(const struct pc_board *board, double x, double y);

/* A chessboard's corners can be numbered in several ways. Symmetry 0 changes nothing; bit 0
 * reverses the columns, bit 1 the rows, and bit 2 then swaps them. Markers leave only symmetry 0.
 */
int pc_board_symmetry_count(const struct pc_board *board);
struct pc_board_corner pc_board_renumbered(const struct pc_board *board,
                                           struct pc_board_corner corner, int symmetry);

/* True if the board looks the same after it: the same face, with the same colours. */
bool pc_board_looks_alike(const struct pc_board *board, int symmetry);

/* Takes over the view's corners. */
void pc_board_views_add(struct pc_board_views *views, struct pc_board_view view);

/* Shared instants by frame and then camera; after them lens footage, by camera and then frame. */
void pc_board_views_sort(struct pc_board_views *views);
void pc_board_views_free(struct pc_board_views *views);
