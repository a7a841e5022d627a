/* Notices a limb that has collapsed, from the surfaces alone, and proposes where it belongs. */
#pragma once

#include "methods/track/e_step.h"

/* Starts zeroed. */
struct pc_collapse {
    int tip_count;
    int *tips; /* the patches at the ends of the template's limbs */

    /* What pc_find_collapse found: the limb's patches from its tip on, and the scan's part. */
    int limb_count;
    struct pc_ranked_patch {
        int patch;
        float distance;
    } * limb;
    struct pc_scan_part {
        float area;
        pc_vec3 base, centre; /* the base is where it leaves the surface that is explained */
    } part;

    struct pc_ranked_patch *ranking;
    float *distances;
    int *queue, *members;
    bool *is_left; /* for each point of the scan: an outlier that is in no part yet */
    int32_t *near;
};

void pc_collapse_init(struct pc_collapse *collapse, const struct pc_patches *patches);
void pc_collapse_free(struct pc_collapse *collapse);

/* After an E-step: true if a part of the scan that nothing explains sticks out within reach of a
 * limb that explains little. */
bool pc_find_collapse(struct pc_collapse *collapse, const struct pc_patches *patches,
                      const struct pc_patch_pose *poses, const struct pc_surfel_model *model,
                      const struct pc_icp_target *target, const struct pc_matcher *matcher);

/* Lays that limb along that part, in the template's shape. Only its own patches move. */
void pc_lay_out_limb(const struct pc_collapse *collapse, const struct pc_patches *patches,
                     struct pc_patch_pose *poses);

/* After an E-step: the area of the template that has as much of the scan to itself, and is not torn
 * from its neighbours. Of two solutions of a frame, the better has more. */
float pc_matched_area(const struct pc_patches *patches, const struct pc_patch_pose *poses,
                      const struct pc_matcher *matcher);
