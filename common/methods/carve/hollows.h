/* Multi-view stereo in the rest pose. Under each vertex v of the shape so far, a depth d along its
 * normal n has the cost
 *
 *     C(v, d) = mean over key frames k, and pairs of cameras a and b that see v there, of
 *               min(|I_a - I_b|, TRUNCATION),     with I the colour seen at W_k(v - d n).
 *
 * Summed over frames, chance matches cancel and the true surface stays. The costs are also
 * aggregated over the neighbouring vertices. Their minimum m_v has a weight w_v by how distinct it
 * is, and with Cauchy's loss rho the depths minimise
 *
 *     sum over vertices  w_v rho(d_v - m_v) + PRIOR_WEIGHT d_v^2  +  the Dirichlet energy of d,
 *
 * which bridges plain cloth. Last, they are taken back where they would carve away an outline. */
#pragma once

#include "methods/carve/carve.h"
#include "methods/carve/mask_rays.h"

/* `vertices` are the tracked mesh's, for each voxel. The sweep spans `depth` patch radii. False if
 * the rest frame has no pictures. */
bool pc_carve_hollows(const struct pc_carve_input *input, struct pc_mask_rays *rays,
                      const int *vertices, float depth, float *field);
