/* Dense matching of a pair, both ways. Each cell takes the inverse depth w that minimises
 *
 *     C(w) = sum min((B(q) - B'(p(q, w)))^2, (2.5 s)^2) / (2 sum B(q)^2)
 *
 * over the 9 x 9 cells q around it. B and B' are the two cameras' normalised band-pass images, with
 * the RMS s, so this truncated SSD is about 1 - NCC. p(q, w) projects q into the other camera; the
 * window follows the surface found so far, so no picture is rectified.
 *
 * The coarsest band is swept through all depths, a cell of disparity apart. Each finer one grows
 * the last into its holes and searches 2 cells either way. A parabola gives the fraction of a step.
 * After every pass, a depth stays only if C < 0.4 and the left-right check holds within a cell. */
#pragma once

#include "image/bandpass.h"
#include "methods/stereo/depth.h"
#include "methods/stereo/pairs.h"

struct pc_stereo_view {
    const struct pc_camera *camera;
    const struct pc_image *mask; /* or NULL */
    const pc_vec2 *rays;         /* of the cells of the finest level */
    struct pc_bandpass bands;
    struct pc_depth_map depths, spare;
};

/* Starts zeroed, but for the first two fields. */
struct pc_pair_matcher {
    int finest;    /* level */
    bool isolates; /* what lies outside the masks has no part in the bands */
    struct pc_stereo_view views[2];
    struct pc_stereo_tile *tiles; /* one for each thread */
};

/* The rays for a pc_stereo_view, which the caller frees. */
pc_vec2 *pc_cell_rays(const struct pc_camera *camera, int level);

/* Each view has its camera, mask and rays. Leaves the result in their `depths`. */
void pc_match_pair(struct pc_pair_matcher *matcher, const struct pc_stereo_pair *pair,
                   const struct pc_image *const pictures[2]);
void pc_pair_matcher_free(struct pc_pair_matcher *matcher);
