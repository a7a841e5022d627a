/* The M-step: one Gauss-Newton step on the poses of all the patches. */
#pragma once

#include "deform/patch_solver.h"
#include "methods/track/model.h"

struct pc_m_step_params {
    float stiffness;    /* of the rigidity energy, against the matches */
    float point_weight; /* of the point-to-point distance; the rest is point-to-plane */
    float prior_weight; /* of the distance from the `predicted` poses */
    bool jointed;       /* let bending gather between a few patches, as at joints */
};

/* Fills the solver's normal equations from a posed model and its matches. */
void pc_m_step_assemble(struct pc_patch_solver *solver, const struct pc_patches *patches,
                        const struct pc_surfel_model *model, const struct pc_patch_pose *poses,
                        const struct pc_patch_pose *predicted, struct pc_m_step_params params);
