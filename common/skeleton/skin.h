/* Skinning: a template that follows a skeleton. */
#pragma once

#include "mesh/mesh.h"
#include "skeleton/kinematics.h"

enum { PC_SKIN_JOINTS = 4 };

/* One vertex's skinning weights. */
struct pc_binding {
    int joints[PC_SKIN_JOINTS];
    float weights[PC_SKIN_JOINTS]; /* they fall, and sum to 1; an unused joint is 0, at no weight */
    float rigidity;                /* from 0, free as cloth, to 1, as firm as a shoe */
};

/* Adds a joint to a binding that starts zeroed, if its weight is among the largest so far. */
void pc_binding_insert(struct pc_binding *binding, int joint, float weight);
void pc_binding_normalise(struct pc_binding *binding);

/* A rigged template. Starts zeroed. */
struct pc_skin {
    struct pc_skeleton body;
    struct pc_mesh template; /* with colours, in the body's start pose */
    struct pc_binding *bindings;
};

void pc_skin_free(struct pc_skin *skin);

/* Merges the vertices that lie at one place, as mesh/weld.h does. */
void pc_skin_weld(const struct pc_skin *skin, struct pc_skin *welded, int *welded_vertex);

/* A skinning transform: p goes to rotation p + translation. */
struct pc_bone_transform {
    pc_mat3 rotation;
    pc_vec3 translation;
};

static inline pc_vec3 pc_bone_transform_point(const struct pc_bone_transform *transform,
                                              pc_vec3 point)
{
    return pc_add(pc_apply(transform->rotation, point), transform->translation);
}

/* Each bone's rigid transform from one pose to another. */
void pc_skinning_transforms(const struct pc_bone *from, const struct pc_bone *to, int joint_count,
                            struct pc_bone_transform *transforms);

/* Linear blend skinning (LBS), as the papers and the exports' players have it. */
static inline pc_vec3 pc_skin_point(const struct pc_binding *binding,
                                    const struct pc_bone_transform *transforms, pc_vec3 point)
{
    pc_vec3 sum = {0};
    for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++)
        sum = pc_add_scaled(sum, pc_bone_transform_point(&transforms[binding->joints[i]], point),
                            binding->weights[i]);
    return sum;
}

/* Dual quaternion skinning: the blend is itself a rigid transform, so a bent joint is not pinched
 * and a twisted one is not wrung. */
struct pc_bone_transform pc_blend_transforms(const struct pc_binding *binding,
                                             const struct pc_bone_transform *transforms);

/* Skins the template by LBS, given the transforms from the start pose. */
void pc_skin_vertices(const struct pc_skin *skin, const struct pc_bone_transform *transforms,
                      pc_vec3 *positions);
