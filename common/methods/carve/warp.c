#include "methods/carve/warp.h"

#include "base/memory.h"
#include "mesh/topology.h"

/* As the tracker's: the root of the largest piece's area over this is the patches' radius. */
static const float RADII_PER_SUBJECT = 14, LEAST_INFLUENCE = 0.05F;

void pc_warp_init(struct pc_warp *warp, const struct pc_mesh *rest)
{
    *warp = (struct pc_warp){.rest = rest, .rotations = PC_NEW(pc_mat3, rest->vertex_count)};
    float *areas = PC_NEW(float, rest->vertex_count);
    pc_mesh_vertex_areas(rest, areas);
    pc_make_patches(&warp->patches, rest, areas,
                    sqrtf(pc_mesh_largest_component(rest, areas)) / RADII_PER_SUBJECT);
    free(areas);
    for (int v = 0; v < rest->vertex_count; v++)
        pc_patch_blend_add(&warp->blend, &warp->patches, warp->patches.patch_of_vertex[v],
                           rest->positions[v], LEAST_INFLUENCE);
    warp->poses = PC_NEW(struct pc_patch_pose, warp->patches.count);
}

void pc_warp_free(struct pc_warp *warp)
{
    pc_patches_free(&warp->patches);
    pc_patch_blend_free(&warp->blend);
    PC_FREE(warp->poses, warp->rotations);
}

void pc_warp_pose(struct pc_warp *warp, const pc_vec3 *positions)
{
    const struct pc_patch_blend *blend = &warp->blend;
    warp->positions = positions;
    pc_patch_blend_fit(blend, &warp->patches, warp->rest->positions, positions, warp->poses);
    for (int v = 0; v < warp->rest->vertex_count; v++) {
        pc_mat3 sum = {0};
        for (int i = blend->patches.start[v]; i < blend->patches.start[v + 1]; i++)
            sum = pc_mat3_add_scaled(sum, warp->poses[blend->patches.items[i]].rotation,
                                     blend->weights[i]);
        warp->rotations[v] = sum;
    }
}
