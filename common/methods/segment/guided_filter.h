/* The guided filter (He, Sun and Tang, 2013), which moves a soft mask's outline onto the picture's
 * edges. In each small square k, the mask p is fitted by an affine function of the colour I:
 *
 *     E(a, b) = mean over k of (a . I + b - p)^2 + epsilon |a|^2.
 *
 * So (a, b) is a local model of what tells the subject's colours from the background's, and the
 * result is a . I + b. As in the fast filter (He and Sun, 2015), the models lie on a grid of cells
 * and are interpolated. A square is 3 x 3 cells, and only those on the outline are solved. */
#pragma once

#include "image/image.h"

/* Scratch space; starts zeroed. */
struct pc_guided_filter {
    int side, columns, rows;
    struct pc_guided_cell *cells;
};

/* `mask` is grey, and its window lies within that of the RGB picture. A cell has `side` pixels. */
void pc_guided_filter(struct pc_guided_filter *filter, const struct pc_image *picture, int side,
                      struct pc_image *mask);
