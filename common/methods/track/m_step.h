/* The M-step: one Gauss-Newton step on the poses of all the patches. */
#pragma once

#include "deform/patch_solver.h"
#include "methods/track/model.h"

struct pc_m_step_params {
    float stiffness;    /* of the rigidity energy, against the matches */
    float point_weight; /* of the whole distance to a match; the rest is along the normal alone */
    float inertia;      /* of the pull towards `anchors` */
    bool jointed;       /* let bending gather at a few seams, as it does at joints */
};

/* Fills the system and `descent` from a posed model and its pulls. */
void pc_m_step_assemble(struct pc_patch_solver *solver, const struct pc_patches *patches,
                        const struct pc_surfel_model *model, const struct pc_patch_pose *poses,
                        const struct pc_patch_pose *anchors, struct pc_m_step_params params);
