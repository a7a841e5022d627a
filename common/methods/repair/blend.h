/* Brings a track to agree with a repair, on one side of it and without a jump. */
#pragma once

#include "methods/repair/bounded_ik.h"
#include "methods/repair/side.h"
#include "skeleton/skin.h"

struct pc_blend {
    struct pc_repair_side side;
    float size;     /* the body's */
    float *shares;  /* see handover.h */
    pc_vec3 *turns; /* for each frame and ball joint: from the unrepaired bone to the repaired */
    struct pc_bone *settled; /* what stands for the repaired track's first pose */
    float *corrected;        /* as DOFs */
    float *offset;           /* to that from the blend of the two, at its frame */
    float *slack;            /* for each DOF: how far it may stray from there */
    pc_vec3 *shifts;         /* what the offset does to each joint */

    struct pc_joint_goal *goals;
    float *pose, *other, *low, *high;
    struct pc_kinematics kinematics;
    struct pc_pose_frame result;
};

/* The side's poses must outlive it. */
void pc_blend_init(struct pc_blend *blend, const struct pc_repair_side *side);
void pc_blend_free(struct pc_blend *blend);

/* The pose of one of the side's frames, valid until the next call. Its two poses are given again,
 * since the next repair may have changed one of them. */
const struct pc_pose_frame *pc_blend_poses(struct pc_blend *blend, int index,
                                           const struct pc_pose_frame *unrepaired,
                                           const struct pc_pose_frame *repaired);

/* A tracked surface and the pose that goes with it. */
struct pc_posed_surface {
    const struct pc_bone *bones;
    const pc_vec3 *positions;
};

/* The surface for the pose just blended. `positions` may be those of either track. */
void pc_blend_surfaces(const struct pc_blend *blend, int index, const struct pc_skin *skin,
                       struct pc_posed_surface unrepaired, struct pc_posed_surface repaired,
                       pc_vec3 *positions);
