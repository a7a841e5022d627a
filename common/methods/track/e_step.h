/* The E-step: soft correspondences between the target's points and the patches. */
#pragma once

#include "methods/track/model.h"
#include "methods/track/nearest.h"

/* Gives each surfel of a posed model the colour of the nearest point that faces its way. */
void pc_adopt_colours(struct pc_surfel_model *model, const struct pc_icp_target *target);

struct pc_e_step_params {
    float sigma;         /* metres */
    float outlier_share; /* expected; 0 leaves the outlier class out */
    struct pc_match_metric metric;
    bool predictions;         /* look for a patch where its neighbours would put it too */
    bool weigh_by_prediction; /* take the density where the match was found, not at x(v) */
    float reverse_weight;     /* of model-to-target matches, against the paper's */
};

struct pc_matcher;

struct pc_matcher *pc_matcher_new(int patch_count);
void pc_matcher_free(struct pc_matcher *matcher); /* accepts NULL */

/* Poses the model and fills its matches. Returns the re-estimated variance. */
float pc_e_step(struct pc_matcher *matcher, const struct pc_patches *patches,
                const struct pc_patch_pose *poses, struct pc_surfel_model *model,
                struct pc_icp_target *target, struct pc_e_step_params params);

/* The area of the target that the last E-step gave to patch k. */
float pc_explained_area(const struct pc_matcher *matcher, int k);
