/* Dense matching of a pair, both ways. The coarsest band is swept through all depths. Each finer
 * one amends the last, and grows it into its holes. After every pass, a depth stays only if the
 * other camera found the same point. */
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

/* Starts zeroed, but for the choice. */
struct pc_pair_matcher {
    int finest; /* level */
    struct pc_stereo_view eyes[2];
    struct pc_stereo_tile *tiles; /* one for each thread */
};

/* The rays for a pc_stereo_view, which the caller frees. */
pc_vec2 *pc_cell_rays(const struct pc_camera *camera, int level);

/* Each eye has its camera, mask and rays. Leaves the result in their `depths`. */
void pc_match_pair(struct pc_pair_matcher *matcher, const struct pc_stereo_pair *pair,
                   const struct pc_image *const pictures[2]);
void pc_pair_matcher_free(struct pc_pair_matcher *matcher);
