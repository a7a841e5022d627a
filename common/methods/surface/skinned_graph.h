/* A template draped over its skeleton: rigid patches, tied to one another and to the bones. */
#pragma once

#include "deform/patch_solver.h"
#include "io/file/checkpoint.h"
#include "methods/surface/influences.h"
#include "skeleton/normal_equations.h"
#include "skeleton/skin.h"

struct pc_skinned_graph {
    const struct pc_skin *skin;
    float size;
    pc_vec3 *shape; /* the template's vertices, which may be improved */
    float *areas;   /* theirs, padded for lanes */
    struct pc_patches patches;
    struct pc_patch_blend blend;
    struct pc_binding *bindings; /* for each patch */

    float *pose, *given_pose; /* the skeleton's, now and as the frame began */
    struct pc_patch_pose *poses, *last, *predicted;
    struct pc_patch_pose *skinned, *skinned_before; /* where the bones alone would have them */

    struct pc_kinematics start, kinematics;
    struct pc_bone_transform *transforms;
    struct pc_normal_equations equations;
    float *curvatures;
    struct pc_patch_solver solver;
    struct pc_grips patch_grips, bone_grips;
};

/* How far a patch goes with the bones, from 0 to 1. */
static inline float pc_cling(const struct pc_binding *binding)
{
    const float clinging_rigidity = 0.3F;
    return pc_minf(binding->rigidity / clinging_rigidity, 1);
}

/* The skin must outlive it. Free it even on failure. */
bool pc_skinned_graph_init(struct pc_skinned_graph *drape, const struct pc_skin *skin,
                           struct pc_error *err);
void pc_skinned_graph_free(struct pc_skinned_graph *drape);
void pc_skinned_graph_list_state(struct pc_skinned_graph *drape, struct pc_checkpoint *state);

/* Starts a frame. Patches that cling go with the bones to `pose`, and loose ones swing on. */
void pc_skinned_graph_predict(struct pc_skinned_graph *drape, const float *pose);

/* Starts one at rest, with the vertices at `positions`, or if that is NULL, skinned. */
void pc_skinned_graph_restart(struct pc_skinned_graph *drape, const float *pose,
                              const pc_vec3 *positions);

/* Moves the skeleton, and leaves the patches where they are. */
void pc_skinned_graph_set_pose(struct pc_skinned_graph *drape, const float *pose);

/* Both follow a change to the drape's own pose. The second takes along the patches that cling. */
void pc_skinned_graph_skin(struct pc_skinned_graph *drape);
void pc_skinned_graph_carry(struct pc_skinned_graph *drape);

void pc_skinned_graph_place(const struct pc_skinned_graph *drape, pc_vec3 *positions);

/* Steps under the tugs on the placed vertices. The first moves the skeleton, and with it all that
 * clings. The second moves each patch, and then the skeleton to suit them. */
void pc_skinned_graph_step_pose(struct pc_skinned_graph *drape, const pc_vec3 *positions,
                                const struct pc_tugs *tugs);
void pc_skinned_graph_step_patches(struct pc_skinned_graph *drape, const struct pc_tugs *tugs,
                                   float stiffness);
