/* A grid of junctions, grown from one square. Each is sought where a homography of its neighbours
 * puts it, so the grid bends with any lens, and passes round whatever hides a part of it. */
#pragma once

#include "methods/corners/junction.h"
#include "methods/corners/saddles.h"

struct pc_lattice_node {
    pc_vec2 pixel;
    float contrast; /* 0 if it has not been found */
    int support;    /* the neighbours that it had when it was last sought */
};

/* Starts zeroed; free `nodes`. The first square has the corners (0, 0) and (1, 1). */
struct pc_lattice {
    int reach; /* of columns and rows, each way from 0 */
    struct pc_lattice_node *nodes;
    int count;
    struct pc_window box; /* round the nodes that were found */
    float sign;           /* 1 if the first square is bright, else -1 */
};

/* NULL unless it was found. */
const struct pc_lattice_node *pc_lattice_node(const struct pc_lattice *lattice, int column,
                                              int row);

/* The board about a place in the grid. False if too few nodes are near. */
bool pc_lattice_patch(const struct pc_lattice *lattice, float column, float row,
                      struct pc_board_patch *patch);

/* Grows a grid from one of a level's saddles. False if that is no square's corner. */
bool pc_grow_lattice(const struct pc_pyramid *pyramid, const struct pc_board *board, int level,
                     const struct pc_saddles *saddles, int seed, struct pc_lattice *lattice);
