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

static void move_patches_back(struct pc_skinned_graph *graph, const pc_vec3 *changes)
{
    for (int k = 0; k < graph->patches.count; k++) {
        pc_vec3 sum = {0};
        float total = 0;
        const struct pc_influences *influences = &graph->patch_influences;
        for (int i = influences->vertices.start[k]; i < influences->vertices.start[k + 1]; i++) {
            sum = pc_add_scaled(sum, changes[influences->vertices.items[i]], influences->shares[i]);
            total += influences->shares[i];
        }
        pc_vec3 shift = pc_scale(pc_apply(graph->poses[k].rotation, sum), 1 / total);
        graph->poses[k].centre = pc_sub(graph->poses[k].centre, shift);
        graph->last[k].centre = pc_sub(graph->last[k].centre, shift);
    }
}

/* Only what lies along the normal is shape; the rest is sliding. */
void pc_reshape(struct pc_skinned_graph *graph, const struct pc_mesh *fitted,
                const struct pc_csr *neighbours, float share)
{
    const int smoothings = 3;
    int count = fitted->vertex_count;
    pc_vec3 *changes = PC_NEW(pc_vec3, count), *spare = PC_NEW(pc_vec3, count);
    for (int v = 0; v < count; v++) {
        pc_vec3 skinned = pc_patch_blend_position(&graph->blend, v, &graph->patches, graph->skinned,
                                                  graph->shape[v]);
        float offset = pc_dot(pc_sub(fitted->positions[v], skinned), fitted->normals[v]);
        pc_mat3 rotation = graph->poses[graph->patches.patch_of_vertex[v]].rotation;
        changes[v] = pc_scale(pc_apply_transposed(rotation, fitted->normals[v]), share * offset);
    }
    for (int round = 0; round < smoothings; round++) {
        smooth(neighbours, changes, spare);
        smooth(neighbours, spare, changes);
    }
    for (int v = 0; v < count; v++)
        graph->shape[v] = pc_add(graph->shape[v], changes[v]);
    move_patches_back(graph, changes);
    PC_FREE(changes, spare);
}
