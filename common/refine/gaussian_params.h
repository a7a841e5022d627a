/* The parameters of refinement by Surface Gaussians. Symbols are those of the paper's Table 1. */
#pragma once

#include "gauss/quadtree.h"
#include "math/ascent.h"

enum { PC_SUITABLE_DEPTH = -1 }; /* for each camera, squares that suit the Surface Gaussians */

struct pc_gaussian_params {
    float smoothness;                   /* w_reg */
    float steadiness;                   /* w_temp */
    struct pc_quadtree_params quadtree; /* T_qt and T_fuse */
    float colour_limit;                 /* T_color, a squared distance */
    float pixel_limit;                  /* T_dist */
    int smoothing_edges;                /* Delta_d */
    bool normalised;
    float reach; /* the largest displacement, in standard deviations */

    /* The weights go with displacements in millimetres, and with the paper's number of Image
     * Gaussians. With this they keep their meaning on any take: the unit is a fifth of a standard
     * deviation, and the similarity is divided by that number, not by the picture's own. */
    bool scale_free;
    struct pc_ascent_params ascent; /* its bound is set from the reach */
};
