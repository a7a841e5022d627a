/* The body's Gaussians splatted into one camera's cells, and how well they explain them.
 *
 * This is the scene of Rhodin and others (2015), with two changes. A Gaussian is taken to absorb
 * all at the depth of its centre, so its visibility is its opacity times the transmittance of those
 * before it. And each has its own smoothness, such that all edges are equally wide: a disc of
 * radius R with an edge of width w has, a distance d from its centre, the opacity
 *
 *     a = 1 - exp(-ln 2 exp(s)),      s = (R^2 - d^2) / (2 R w).
 *
 * With r_q the likelihood of a cell's colour on Gaussian q over that on the background, V_q the
 * visibilities and T the transmittance left behind them, the energy is
 *
 *     E = -sum over cells of log L,      L = sum V_q r_q + T.
 *
 * Compositing from back to front builds L. A pass from the front gives dL/da_q = T_q (r_q - B_q),
 * where T_q is the transmittance before q and B_q the part of L behind it. */
#pragma once

#include "methods/pose/cells.h"

struct pc_disc {
    int sphere;
    float x, y, radius, edge; /* in cells */
    float depth;
    const float *likelihoods; /* for each bin */

    int first_footprint, end_footprint;
    pc_vec3 gradient; /* of the energy, by x, y and the radius */

    /* The sum over cells of n n^T times the size of the cell's gradient, n being the direction to
     * it: xx, xy and yy. Over the edge's width, it approximates the Hessian. */
    pc_vec3 moments;
};

/* Where a disc meets a tile. */
struct pc_footprint {
    int tile;
    float left, top;
    float visibility[PC_TILE], derivative[PC_TILE];
};

/* Starts zeroed. */
struct pc_splats {
    int count;
    struct pc_disc *discs; /* the farthest first */
    struct pc_footprint *footprints;
    int tiles_wide;         /* of the picture */
    struct pc_window tiles; /* that hold them all */

    /* For each cell of the picture; set within `tiles`. */
    float *mixture, *transmittance;
    double energy;
};

/* Given the discs, sorts them and finds their footprints in a picture of so many tiles. */
void pc_list_footprints(struct pc_splats *splats, int tiles_wide, int tiles_high);

/* Then finds all the rest. The arrays are as in methods/pose/background.h. */
void pc_splat_discs(struct pc_splats *splats, const int32_t *bins, const float *inverse_likelihood);
void pc_splats_free(struct pc_splats *splats);

/* Where s falls to this, the opacity is cut off, with no step. */
#define PC_SPLAT_CUTOFF (-4.0F)

PC_DECLARE_KERNEL(pc_splat_kernel, struct pc_splats *splats, const int32_t *bins,
                  const float *inverse_likelihood);

/* Or only sets the cells within their radii to 0. */
PC_DECLARE_KERNEL(pc_stamp_kernel, const struct pc_splats *splats, float *cells);
