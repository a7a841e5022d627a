/* The parameters of refinement by Surface Gaussians. Symbols are those of the paper's Table 1. */
#pragma once

#include "gauss/quadtree.h"
#include "math/ascent.h"

enum { PC_SUITABLE_DEPTH = -1 }; /* for each camera, squares about as wide as a Surface Gaussian */

struct pc_gaussian_params {
    float smoothness;                   /* w_reg */
    float steadiness;                   /* w_temp */
    struct pc_quadtree_params quadtree; /* T_qt and T_fuse */
    float colour_limit;                 /* T_color, a squared distance */
    float pixel_limit;                  /* T_dist */
    int smoothing_edges;                /* Delta_d */
    bool normalised;
    float reach; /* the largest displacement, in standard deviations */

    /* Displacements enter the energy and the ascent in millimetres. With this, they enter in fifths
     * of a standard deviation, which is the same at the paper's 5 mm and suits any other scale. */
    bool scale_free;
    struct pc_ascent_params ascent; /* its bound is set from the reach */
};
