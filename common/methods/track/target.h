/* One frame's surface as surfels, laid out so that those near a patch are quick to find. */
#pragma once

#include "base/machine.h"
#include "methods/track/surfels.h"

/* Consecutive surfels, as all their x, then y, then z. Spare lanes are at infinity. */
struct pc_point_pack {
    float positions[3 * PC_MAX_LANES], normals[3 * PC_MAX_LANES], colours[3 * PC_MAX_LANES];
};

/* Starts zeroed. */
struct pc_icp_target {
    struct pc_surfels surfels; /* in Morton order, so that a pack is compact */
    int pack_count;
    struct pc_point_pack *packs;
    float *lows, *highs; /* of the packs' boxes: an axis at a time, padded */

    float volume;            /* of its box, over which the outliers spread */
    float *evidence;         /* for each surfel: the mixture's density there */
    float *inlier_posterior; /* and the posterior that it is not an outlier */
};

void pc_icp_target_set(struct pc_icp_target *target, const struct pc_mesh *mesh, const float *areas,
                       float spacing);
void pc_icp_target_free(struct pc_icp_target *target);

/* Some surfels of one pack, with a bit for each. */
struct pc_pack_selection {
    int pack;
    unsigned lanes;
};

/* Lists the surfels within `radius` of `centre`. `found` has room for every pack. */
PC_DECLARE_KERNEL(pc_find_within, const struct pc_icp_target *target, pc_vec3 centre, float radius,
                  struct pc_pack_selection *found, int *found_count);
