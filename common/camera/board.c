#include "camera/board.h"

#include "base/memory.h"
#include "camera/aruco.h"

pc_dvec3 pc_board_point(const struct pc_board *board, struct pc_board_corner corner)
{
    return (pc_dvec3){(corner.column + 1 - board->across / 2.0) * board->square,
                      (corner.row + 1 - board->down / 2.0) * board->square, 0};
}

int pc_board_marker(const struct pc_board *board, int x, int y, bool is_legacy)
{
    int black_row = is_legacy ? board->down - 1 : 0;
    if ((x + y + black_row) % 2 == 0)
        return -1;
    /* Markers are numbered along the rows. Of the squares before this one, every other has one. */
    return (y * board->across + x) / 2;
}

bool pc_board_is_black(const struct pc_board *board, double x, double y)
{
    if (!(x >= 0 && y >= 0 && x < board->across && y < board->down))
        return false;
    int id = pc_board_marker(board, (int)x, (int)y, false), bits = board->marker_bits;
    if (id < 0 || !bits)
        return id < 0;
    double cells_a_square = (bits + 2) * board->square / board->marker;
    int column = (int)floor((x - floor(x) - 0.5) * cells_a_square + bits / 2.0);
    int row = (int)floor((y - floor(y) - 0.5) * cells_a_square + bits / 2.0);
    if (column < -1 || row < -1 || column > bits || row > bits)
        return false;
    return column < 0 || row < 0 || column == bits || row == bits ||
           !(pc_aruco_marker(bits, id) >> (row * bits + column) & 1);
}

int pc_board_symmetry_count(const struct pc_board *board)
{
    return board->marker_bits ? 1 : board->across == board->down ? 8 : 4;
}

struct pc_board_corner pc_board_renumbered(const struct pc_board *board,
                                           struct pc_board_corner corner, int symmetry)
{
    int column = symmetry & 1 ? board->across - 2 - corner.column : corner.column;
    int row = symmetry & 2 ? board->down - 2 - corner.row : corner.row;
    return (struct pc_board_corner){symmetry & 4 ? row : column, symmetry & 4 ? column : row,
                                    corner.pixel};
}

bool pc_board_looks_alike(const struct pc_board *board, int symmetry)
{
    int shift = (symmetry & 1 ? board->across - 1 : 0) + (symmetry & 2 ? board->down - 1 : 0);
    return !__builtin_parity((unsigned)symmetry) && shift % 2 == 0;
}

void pc_board_views_add(struct pc_board_views *views, struct pc_board_view view)
{
    PC_RESERVE(views->items, views->count + 1);
    views->items[views->count++] = view;
}

static int compare_views(const void *first, const void *second)
{
    const struct pc_board_view *a = first, *b = second;
    int alone = (a->use == PC_VIEW_ALONE) - (b->use == PC_VIEW_ALONE);
    int frames = a->frame - b->frame, cameras = a->camera - b->camera;
    return alone ? alone : !frames || (cameras && a->use == PC_VIEW_ALONE) ? cameras : frames;
}

void pc_board_views_sort(struct pc_board_views *views)
{
    if (views->count)
        qsort(views->items, (size_t)views->count, sizeof *views->items, compare_views);
}

void pc_board_views_free(struct pc_board_views *views)
{
    for (int i = 0; i < views->count; i++)
        free(views->items[i].corners);
    free(views->items);
    *views = (struct pc_board_views){0};
}
