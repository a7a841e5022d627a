/* The M-step: one Gauss-Newton step on the poses of all the patches. */
#pragma once

#include "math/blocks.h"
#include "track/model.h"

struct pc_step_params {
    float stiffness;    /* of the rigidity energy, against the matches */
    float point_weight; /* of the whole distance to a match; the rest is along the normal alone */
    float inertia;      /* of the pull towards `anchors` */
    bool jointed;       /* let bending gather at a few seams, as it does at joints */
};

struct pc_stepper {
    bool exact; /* couple all the patches that share a surfel, as the paper's Hessian does */
    struct pc_block_system system;
    pc_block_vector *descent; /* minus half the energy's gradient: rotation, then translation */
};

bool pc_stepper_init(struct pc_stepper *stepper, const struct pc_patches *patches, bool exact,
                     struct pc_error *err);
void pc_stepper_free(struct pc_stepper *stepper);

/* Fills the system and `descent` from a posed model and its pulls. */
void pc_step_assemble(struct pc_stepper *stepper, const struct pc_patches *patches,
                      const struct pc_model *model, const struct pc_patch_pose *poses,
                      const struct pc_patch_pose *anchors, struct pc_step_params params);

/* Solves, and moves the poses. Returns about how far the patch that moved most has gone. */
float pc_step_apply(struct pc_stepper *stepper, const struct pc_patches *patches,
                    struct pc_patch_pose *poses);
