/* One Gauss-Newton step on the poses of all of a mesh's patches. A term of one patch fills only
 * that patch's row, so those can be shared out among threads. */
#pragma once

#include "deform/patches.h"
#include "solve/twist.h"

struct pc_patch_solver {
    bool exact; /* couple all the patches that can share a point, not just neighbours */
    struct pc_block_system system;
    pc_block_vector *rhs;    /* minus half the energy's gradient: rotation, then translation */
    struct pc_moments *arms; /* of each patch's edges, in the template: they join its block last */
};

bool pc_patch_solver_init(struct pc_patch_solver *solver, const struct pc_patches *patches,
                          bool exact, struct pc_error *err);
void pc_patch_solver_free(struct pc_patch_solver *solver);

void pc_patch_solver_clear(struct pc_patch_solver *solver);

/* stiffness  sum over the edge's points p  w_p |x_k(p) - x_l(p)|^2.  It fills both patches' rows,
 * and is added once, with (k, l) the block that is stored. */
void pc_patch_solver_add_rigidity(struct pc_patch_solver *solver, const struct pc_patches *patches,
                                  const struct pc_patch_pose *poses, int k, int l,
                                  const struct pc_patch_edge *edge, float stiffness);

/* stiffness A_k (|c_k - c'|^2 + gyration |R_k - R'|^2 / 2),  for the anchor (R', c'). */
void pc_patch_solver_add_anchor(struct pc_patch_solver *solver, const struct pc_patches *patches,
                                const struct pc_patch_pose *poses, int k,
                                const struct pc_patch_pose *anchor, float stiffness);

/* The mean squared distance of a patch's points from an axis through its centre, roughly. */
static inline float pc_patch_gyration(const struct pc_patches *patches)
{
    return pc_square(patches->radius) / 4;
}

/* The axis of the rotation from one pose to another, times the sine of its angle. */
static inline pc_vec3 pc_rotation_residual(const struct pc_patch_pose *from,
                                           const struct pc_patch_pose *to)
{
    return pc_scale(pc_summed_cross(pc_multiply(to->rotation, pc_transpose(from->rotation))), 0.5F);
}

/* Solves, and moves the poses. Returns about how far the patch that moved most has gone. */
float pc_patch_solver_step(struct pc_patch_solver *solver, const struct pc_patches *patches,
                           struct pc_patch_pose *poses);
