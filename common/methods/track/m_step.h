/* The M-step: one Gauss-Newton step on the poses of all the patches. */
#pragma once

#include "methods/track/bones.h"
#include "methods/track/colour_term.h"

struct pc_m_step_params {
    float stiffness;    /* of the rigidity energy, against the matches */
    float point_weight; /* of the point-to-point distance; the rest is point-to-plane */
    float prior_weight; /* of the distance from the `predicted` poses */
    float steadiness;   /* a further weight of that distance, while it is as small as noise */
    bool jointed;       /* let bending gather between a few patches, as at joints */

    /* Further terms; each may be NULL. */
    const struct pc_colour_term *colours;
    float colour_length;
    const struct pc_bones *bones;
    float bone_weight;
};

/* Fills the solver's normal equations from a posed model and its matches. */
void pc_m_step_assemble(struct pc_patch_solver *solver, const struct pc_patches *patches,
                        struct pc_surfel_model *model, const struct pc_patch_pose *poses,
                        const struct pc_patch_pose *predicted, struct pc_m_step_params params);
