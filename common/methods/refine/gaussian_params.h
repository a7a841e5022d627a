/* The parameters of refinement by Surface Gaussians. Symbols are those of the paper's Table 1. */
#pragma once

#include "gauss/quadtree.h"
#include "solve/ascent.h"

struct pc_gaussian_params {
    float smoothness;                   /* w_reg */
    float steadiness;                   /* w_temp */
    struct pc_quadtree_params quadtree; /* T_qt and T_fuse */
    float colour_limit;                 /* T_color, a squared distance */
    float pixel_limit;                  /* T_dist */
    int smoothing_edges;                /* Delta_d */
    bool normalised;
    float reach;                    /* the largest displacement, in standard deviations */
    struct pc_ascent_params ascent; /* its bound is set from the reach */
};
