/* One frame's surface as surfels, laid out so that those near a patch are quick to find. */
#pragma once

#include "base/machine.h"
#include "methods/track/surfels.h"

/* Starts zeroed. */
struct pc_icp_target {
    struct pc_surfels surfels; /* in Morton order, so that a pack of PC_MAX_LANES is compact */
    pc_vec3 *positions, *normals, *colours; /* the same, for kernels to gather */

    int pack_count;
    float *packs;        /* for each, all its x, then y, then z. Spare lanes are at infinity */
    float *lows, *highs; /* of the packs' boxes: an axis at a time, padded */

    float volume;            /* of its box, over which the outliers spread */
    float *evidence;         /* for each surfel: the mixture's density there */
    float *inlier_posterior; /* and the posterior that it is not an outlier */
};

void pc_icp_target_set(struct pc_icp_target *target, const struct pc_mesh *mesh, const float *areas,
                       float spacing);
void pc_icp_target_free(struct pc_icp_target *target);

/* Lists the surfels within `radius` of `centre`, and pads the list with the first surfel. `found`
 * has room for all, and PC_MAX_LANES more. */
PC_DECLARE_KERNEL(pc_find_within, const struct pc_icp_target *target, pc_vec3 centre, float radius,
                  int32_t *found, int *found_count);
