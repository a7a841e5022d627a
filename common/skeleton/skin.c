#include "skeleton/skin.h"

#include "base/memory.h"
#include "mesh/weld.h"

void pc_binding_insert(struct pc_binding *binding, int joint, float weight)
{
    for (int i = PC_SKIN_JOINTS - 1; i >= 0 && weight > binding->weights[i]; i--) {
        if (i + 1 < PC_SKIN_JOINTS) {
            binding->joints[i + 1] = binding->joints[i];
            binding->weights[i + 1] = binding->weights[i];
        }
        binding->joints[i] = joint;
        binding->weights[i] = weight;
    }
}

void pc_binding_normalise(struct pc_binding *binding)
{
    float sum = 0;
    for (int i = 0; i < PC_SKIN_JOINTS; i++)
        sum += binding->weights[i];
    for (int i = 0; i < PC_SKIN_JOINTS; i++)
        binding->weights[i] /= sum;
}

void pc_skin_free(struct pc_skin *skin)
{
    pc_skeleton_free(&skin->body);
    pc_mesh_free(&skin->template);
    free(skin->bindings);
    skin->bindings = NULL;
}

void pc_skin_weld(const struct pc_skin *skin, struct pc_skin *welded, int *welded_vertex)
{
    pc_skeleton_copy(&welded->body, &skin->body);
    pc_mesh_weld(&skin->template, &welded->template, welded_vertex);
    PC_RESERVE(welded->bindings, welded->template.vertex_count);
    for (int v = skin->template.vertex_count - 1; v >= 0; v--)
        welded->bindings[welded_vertex[v]] = skin->bindings[v];
}

void pc_skinning_transforms(const struct pc_bone *from, const struct pc_bone *to, int joint_count,
                            struct pc_bone_transform *transforms)
{
    for (int j = 0; j < joint_count; j++) {
        pc_mat3 rotation =
            pc_multiply(to[j].world_from_rest, pc_transpose(from[j].world_from_rest));
        transforms[j] = (struct pc_bone_transform){
            rotation, pc_sub(to[j].position, pc_apply(rotation, from[j].position))};
    }
}

/* Kavan et al., "Skinning with Dual Quaternions" (2007). A rotation q and then a translation t are
 * the pair (q, t q / 2). The pairs' weighted sum (q, d) is the rotation q / |q| and the translation
 * 2 d q* / |q|^2. Taken relative to the first bone, every q has w >= 0, so the blend goes the short
 * way round. */
struct pc_bone_transform pc_blend_transforms(const struct pc_binding *binding,
                                             const struct pc_bone_transform *transforms)
{
    const struct pc_bone_transform *first = &transforms[binding->joints[0]];
    float real_w = binding->weights[0], dual_w = 0;
    pc_vec3 real = {0}, dual = {0}; /* twice d */
    for (int i = 1; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++) {
        const struct pc_bone_transform *bone = &transforms[binding->joints[i]];
        pc_mat3 rotation = pc_multiply(bone->rotation, pc_transpose(first->rotation));
        pc_vec3 t = pc_sub(bone->translation, pc_apply(rotation, first->translation));
        pc_vec3 turn = pc_rodrigues(rotation);
        float w = binding->weights[i] * cosf(pc_length(turn) / 2);
        pc_vec3 q = pc_scale(pc_unit(turn), binding->weights[i] * sinf(pc_length(turn) / 2));
        real_w += w;
        real = pc_add(real, q);
        dual_w -= pc_dot(t, q);
        dual = pc_add(dual, pc_add_scaled(pc_cross(t, q), t, w));
    }
    pc_mat3 rotation = pc_rotation(pc_scale(pc_unit(real), 2 * atan2f(pc_length(real), real_w)));
    pc_vec3 t = pc_add_scaled(pc_add_scaled(pc_cross(real, dual), dual, real_w), real, -dual_w);
    return (struct pc_bone_transform){pc_multiply(rotation, first->rotation),
                                      pc_add_scaled(pc_apply(rotation, first->translation), t,
                                                    1 / (pc_square(real_w) + pc_dot(real, real)))};
}

void pc_skin_vertices(const struct pc_skin *skin, const struct pc_bone_transform *transforms,
                      pc_vec3 *positions)
{
    for (int v = 0; v < skin->template.vertex_count; v++)
        positions[v] = pc_skin_point(&skin->bindings[v], transforms, skin->template.positions[v]);
}
