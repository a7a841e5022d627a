#include "methods/corners/detector.h"

#include "base/memory.h"
#include "methods/corners/numbering.h"

enum { MOST_SEEDS = 150, LEAST_LEVEL_SIDE = 32, LEAST_CORNERS = 4 };

/* No saddle on a grid that has been grown need seed another. */
static void spend_saddles(const struct pc_lattice *lattice, int level, struct pc_saddles *saddles)
{
    float near = 3 * (float)(1 << level);
    struct pc_window box = lattice->box;
    for (int row = box.top; row < box.top + box.height; row++)
        for (int column = box.left; column < box.left + box.width; column++) {
            const struct pc_lattice_node *node = pc_lattice_node(lattice, column, row);
            for (int i = 0; node && i < pc_min(saddles->count, MOST_SEEDS); i++)
                saddles->items[i].is_spent |=
                    fabsf(saddles->items[i].pixel.x - node->pixel.x) < near &&
                    fabsf(saddles->items[i].pixel.y - node->pixel.y) < near;
        }
}

static int compare_corners(const void *first, const void *second)
{
    const struct pc_board_corner *a = first, *b = second;
    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

/* Keeps the grid's corners if they are more than the view has, or are the whole board. */
static void keep_better(const struct pc_board_detector *detector, const struct pc_board *board,
                        const struct pc_numbering *numbering, struct pc_board_view *view)
{
    const struct pc_lattice *lattice = &detector->lattice;
    struct pc_board_corner *corners = PC_NEW(struct pc_board_corner, lattice->count);
    struct pc_window box = lattice->box;
    int count = 0;
    for (int row = box.top; row < box.top + box.height; row++)
        for (int column = box.left; column < box.left + box.width; column++) {
            const struct pc_lattice_node *node = pc_lattice_node(lattice, column, row);
            struct pc_board_patch patch;
            if (!node || !pc_number_node(board, numbering, column, row, &corners[count]) ||
                !pc_lattice_patch(lattice, (float)column, (float)row, &patch))
                continue;
            patch.origin = node->pixel;
            if (pc_polish_junction(&detector->pyramid, board, &patch))
                corners[count++].pixel = patch.origin;
        }
    if (count < LEAST_CORNERS || (numbering->is_part && count <= view->count)) {
        free(corners);
        return;
    }
    qsort(corners, (size_t)count, sizeof *corners, compare_corners);
    free(view->corners);
    view->corners = corners;
    view->count = count;
    view->use = numbering->is_part ? PC_VIEW_PART : PC_VIEW_SHARED;
}

static void note_other_grid(struct pc_board_detector *detector)
{
    struct pc_window box = detector->lattice.box;
    if (detector->lattice.count == box.width * box.height &&
        (box.width + 1) * (box.height + 1) > detector->other_across * detector->other_down) {
        detector->other_across = pc_max(box.width, box.height) + 1;
        detector->other_down = pc_min(box.width, box.height) + 1;
    }
}

bool pc_detect_board(struct pc_board_detector *detector, const struct pc_board *board,
                     const struct pc_image *picture, struct pc_board_view *view)
{
    struct pc_pyramid *pyramid = &detector->pyramid;
    struct pc_saddles *saddles = &detector->saddles;
    struct pc_lattice *lattice = &detector->lattice;
    view->corners = NULL;
    view->count = detector->other_across = detector->other_down = 0;
    view->use = PC_VIEW_PART;
    if (!pc_pyramid_build(pyramid, picture, picture->window, (pc_vec3){1, 1, 1}))
        return false;
    for (int level = PC_PYRAMID_LEVELS - 1; level >= 0 && view->use == PC_VIEW_PART; level--) {
        if (pc_min(pyramid->levels[level].width, pyramid->levels[level].height) < LEAST_LEVEL_SIDE)
            continue;
        pc_find_saddles(pyramid, level, saddles);
        for (int i = 0; i < pc_min(saddles->count, MOST_SEEDS) && view->use == PC_VIEW_PART; i++) {
            if (saddles->items[i].is_spent ||
                !pc_grow_lattice(pyramid, board, level, saddles, i, lattice))
                continue;
            struct pc_numbering numbering = {0};
            bool is_board = board->marker_bits
                                ? pc_number_by_markers(pyramid, board, lattice, &numbering)
                                : pc_number_chessboard(board, lattice, &numbering);
            if (is_board)
                keep_better(detector, board, &numbering, view);
            if (!is_board || numbering.is_part)
                note_other_grid(detector);
            spend_saddles(lattice, level, saddles);
        }
    }
    return view->count > 0;
}

void pc_board_detector_free(struct pc_board_detector *detector)
{
    pc_pyramid_free(&detector->pyramid);
    pc_saddles_free(&detector->saddles);
    free(detector->lattice.nodes);
}
