/* The body's Gaussians in one camera's cells, and how well they explain them.
 *
 * This is the scene of Rhodin and others (2015), with two changes. A Gaussian is taken to absorb
 * all at the depth of its centre, so its visibility is its opacity times the transmittance of those
 * before it. And each has its own smoothness, such that all edges are equally wide: a disc of
 * radius R with an edge of width w has, a distance d from its centre, the opacity
 *
 *     a = 1 - exp(-ln 2 exp(s)),      s = (R^2 - d^2) / (2 R w).
 *
 * With r_q the likelihood of a cell's tone on Gaussian q over that on the background, V_q the
 * visibilities and T the transmittance left behind them, the energy is
 *
 *     E = -sum over cells of log L,      L = sum V_q r_q + T.
 *
 * One pass from the back builds L. One from the front gives dL/da_q = T_q (r_q - B_q), where T_q is
 * the transmittance before q and B_q the part of L behind it. */
#pragma once

#include "methods/pose/cells.h"

struct pc_disc {
    int sphere;
    float x, y, radius, edge; /* in cells */
    float depth;
    const float *likelihoods; /* for each bin */

    int first_dab, end_dab;
    pc_vec3 slope; /* of the energy, by x, y and the radius */

    /* The sum of n n^T times the size of each cell's pull, n being the direction to it: xx, xy and
     * yy. Over the edge's width, it stands in for the second derivatives. */
    pc_vec3 stiffness;
};

/* Where a disc meets a tile. */
struct pc_dab {
    int tile;
    float left, top;
    float visibility[PC_TILE], pull[PC_TILE];
};

/* Starts zeroed. */
struct pc_splats {
    int count;
    struct pc_disc *discs; /* the farthest first */
    struct pc_dab *dabs;
    struct pc_window tiles; /* that hold them all */

    /* For each cell of the picture; set within `tiles`. */
    float *mixture, *transmittance;
    double energy;
};

/* Given the discs, finds all the rest. `bins` and `surprise` are methods/pose/background.h's. */
void pc_splat_discs(struct pc_splats *splats, const struct pc_cells *cells, const int32_t *bins,
                    const float *surprise);
void pc_splats_free(struct pc_splats *splats);

/* Where s falls to this, the opacity is cut off, with no step. */
#define PC_FAINTEST (-4.0F)

PC_DECLARE_KERNEL(pc_splat_kernel, struct pc_splats *splats, int tiles_wide, const int32_t *bins,
                  const float *surprise);
