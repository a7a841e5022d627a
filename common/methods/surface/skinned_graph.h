/* A skinned deformation graph: the template as rigid patches, coupled to one another and to the
 * bones. */
#pragma once

#include "deform/influences.h"
#include "deform/patch_solver.h"
#include "io/file/checkpoint.h"
#include "skeleton/normal_equations.h"
#include "skeleton/skin.h"

struct pc_skinned_graph {
    const struct pc_skin *skin;
    float size;
    float interval; /* seconds since the last frame */
    pc_vec3 *shape; /* the template's vertices, which may be improved */
    float *areas;   /* theirs, padded for lanes */
    struct pc_patches patches;
    struct pc_patch_blend blend;
    struct pc_binding *bindings; /* for each patch */

    float *pose, *given_pose; /* the skeleton's, now and as the frame began */
    struct pc_patch_pose *poses, *last, *predicted;
    struct pc_patch_pose *skinned, *skinned_before; /* by dual quaternion skinning alone */

    struct pc_kinematics start, kinematics;
    struct pc_bone_transform *transforms;
    struct pc_normal_equations equations;

    struct pc_patch_solver solver;
    struct pc_influences patch_influences, bone_influences;
};

/* How far a patch goes with the bones, from 0 to 1. */
static inline float pc_bone_coupling(const struct pc_binding *binding)
{
    const float coupled_rigidity = 0.3F;
    return pc_minf(binding->rigidity / coupled_rigidity, 1);
}

/* The skin must outlive it. Free it even on failure. */
bool pc_skinned_graph_init(struct pc_skinned_graph *graph, const struct pc_skin *skin,
                           struct pc_error *err);
void pc_skinned_graph_free(struct pc_skinned_graph *graph);
void pc_skinned_graph_add_to_checkpoint(struct pc_skinned_graph *graph,
                                        struct pc_checkpoint *checkpoint);

/* Starts a frame. Coupled patches go with the bones to `pose`, and loose ones keep their
 * momentum. */
void pc_skinned_graph_predict(struct pc_skinned_graph *graph, const float *pose, float interval);

/* Starts one at rest, with the vertices at `positions`, or if that is NULL, skinned. */
void pc_skinned_graph_restart(struct pc_skinned_graph *graph, const float *pose,
                              const pc_vec3 *positions);

/* Puts one actor's patches at rest, where skinning has them. */
void pc_skinned_graph_restart_actor(struct pc_skinned_graph *graph, int root);

/* Moves the skeleton, and leaves the patches where they are. */
void pc_skinned_graph_set_pose(struct pc_skinned_graph *graph, const float *pose);

/* Both follow a change to the graph's own pose. The second also moves the coupled patches. */
void pc_skinned_graph_skin(struct pc_skinned_graph *graph);
void pc_skinned_graph_follow_bones(struct pc_skinned_graph *graph);

void pc_skinned_graph_place(const struct pc_skinned_graph *graph, pc_vec3 *positions);

/* Gauss-Newton steps, given the data terms at the placed vertices. The first moves the skeleton and
 * the coupled patches together. The second moves each patch, and then the skeleton to suit them. */
void pc_skinned_graph_step_pose(struct pc_skinned_graph *graph, const pc_vec3 *positions,
                                const struct pc_vertex_terms *terms);
void pc_skinned_graph_step_patches(struct pc_skinned_graph *graph,
                                   const struct pc_vertex_terms *terms, float stiffness);
