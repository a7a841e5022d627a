#include "methods/surface/reshape.h"

#include "base/memory.h"

static void smooth(const struct pc_csr *neighbours, const pc_vec3 *from, pc_vec3 *to)
{
    for (int v = 0; v < neighbours->count; v++) {
        pc_vec3 sum = from[v];
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++)
            sum = pc_add(sum, from[neighbours->items[i]]);
        to[v] = pc_scale(sum, 1 / (float)(1 + pc_csr_row_size(neighbours, v)));
    }
}

static void move_patches_back(struct pc_skinned_graph *drape, const pc_vec3 *changes)
{
    for (int k = 0; k < drape->patches.count; k++) {
        pc_vec3 sum = {0};
        float total = 0;
        const struct pc_grips *grips = &drape->patch_grips;
        for (int i = grips->vertices.start[k]; i < grips->vertices.start[k + 1]; i++) {
            sum = pc_add_scaled(sum, changes[grips->vertices.items[i]], grips->shares[i]);
            total += grips->shares[i];
        }
        pc_vec3 shift = pc_scale(pc_apply(drape->poses[k].rotation, sum), 1 / total);
        drape->poses[k].centre = pc_sub(drape->poses[k].centre, shift);
        drape->last[k].centre = pc_sub(drape->last[k].centre, shift);
    }
}

/* Only what lies along the normal is shape; the rest is sliding. */
void pc_reshape(struct pc_skinned_graph *drape, const struct pc_mesh *fitted,
                const struct pc_csr *neighbours, float share)
{
    const int smoothings = 3;
    int count = fitted->vertex_count;
    pc_vec3 *changes = PC_NEW(pc_vec3, count), *spare = PC_NEW(pc_vec3, count);
    for (int v = 0; v < count; v++) {
        pc_vec3 skinned = pc_patch_blend_position(&drape->blend, v, &drape->patches, drape->skinned,
                                                  drape->shape[v]);
        float offset = pc_dot(pc_sub(fitted->positions[v], skinned), fitted->normals[v]);
        pc_mat3 rotation = drape->poses[drape->patches.patch_of_vertex[v]].rotation;
        changes[v] = pc_scale(pc_apply_transposed(rotation, fitted->normals[v]), share * offset);
    }
    for (int round = 0; round < smoothings; round++) {
        smooth(neighbours, changes, spare);
        smooth(neighbours, spare, changes);
    }
    for (int v = 0; v < count; v++)
        drape->shape[v] = pc_add(drape->shape[v], changes[v]);
    move_patches_back(drape, changes);
    PC_FREE(changes, spare);
}
