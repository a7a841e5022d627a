/* Image Gaussians: a picture cut into squares of one colour, with a Gaussian in each.
 *
 * The root is the smallest square with a power of two for its side that holds the whole picture. It
 * is split `depth` times, down to pixels at most. From there up, four squares fuse into their
 * parent if no two of them differ in colour by more than `fuse`. */
#pragma once

#include "gauss/gaussian.h"
#include "image/image.h"

enum { PC_MAX_QUADTREE_DEPTH = 14 }; /* the largest picture down to its pixels */

struct pc_quadtree_params {
    int depth;
    float fuse;      /* a squared distance in the hexcone of gauss/colour.h */
    int most_levels; /* how many sizes of square there may be; 0 for any number */
};

/* As Robertini and others (2017) publish them. */
#define PC_QUADTREE_DEFAULTS ((struct pc_quadtree_params){.depth = 9, .fuse = 0.05F})

/* The depth at which the smallest squares are nearest to `side` pixels wide. */
int pc_quadtree_depth_for(const struct pc_image *picture, float side);

/* The squares of one size. Their Gaussians are stored row by row, with `first` as a CSR index. */
struct pc_quadtree_level {
    int side;              /* pixels */
    struct pc_window grid; /* in squares */
    pc_vec3 *colours;      /* for each square */
    bool *uniform;         /* it is of one colour, and no part of a larger square that is */
    int *first;            /* for each square and one more: how many Gaussians come before it */
};

/* Starts zeroed, and keeps its memory when built again. */
struct pc_quadtree {
    int count, level_count;
    struct pc_gaussian *gaussians;
    struct pc_quadtree_level levels[PC_MAX_QUADTREE_DEPTH + 1]; /* the smallest squares first */
};

/* Covers the part of an RGB picture in `window`. With a mask, which may be NULL, the smallest
 * squares whose middles are not the subject's are left out. */
void pc_quadtree_build(struct pc_quadtree *tree, const struct pc_image *picture,
                       const struct pc_image *mask, struct pc_window window,
                       struct pc_quadtree_params params);
void pc_quadtree_free(struct pc_quadtree *tree);

/* The squares of a level whose middles lie in a box of pixels, counted from its grid's corner. */
struct pc_window pc_quadtree_squares_within(const struct pc_quadtree_level *level, pc_vec2 low,
                                            pc_vec2 high);

/* The first Gaussian at or after such a square. A run of squares in a row is a run of Gaussians. */
static inline int pc_quadtree_first(const struct pc_quadtree_level *level, int column, int row)
{
    return level->first[row * level->grid.width + column];
}
