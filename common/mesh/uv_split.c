#include "mesh/uv_split.h"

#include "base/memory.h"

struct pc_uv_split pc_split_at_seams(const struct pc_mesh *mesh)
{
    enum { UNUSED = -2, LAST = -1 };
    int most = mesh->vertex_count + (mesh->has_uvs ? 3 * mesh->triangle_count : 0);
    struct pc_uv_split split = {mesh->vertex_count, PC_NEW(int, most),
                                mesh->has_uvs ? PC_NEW(pc_vec2, most) : NULL,
                                PC_NEW(pc_triangle, mesh->triangle_count)};
    int *next_copy = PC_NEW(int, most);
    for (int v = 0; v < mesh->vertex_count; v++)
        split.sources[v] = v, next_copy[v] = UNUSED;
    PC_COPY(split.triangles, mesh->triangles, mesh->triangle_count);
    for (int corner = 0; split.uvs && corner < 3 * mesh->triangle_count; corner++) {
        int *v = &split.triangles[corner / 3].corner[corner % 3];
        pc_vec2 uv = mesh->uvs[corner];
        while (next_copy[*v] != UNUSED && (split.uvs[*v].x != uv.x || split.uvs[*v].y != uv.y)) {
            if (next_copy[*v] == LAST) {
                split.sources[split.count] = split.sources[*v];
                next_copy[split.count] = UNUSED;
                next_copy[*v] = split.count++;
            }
            *v = next_copy[*v];
        }
        split.uvs[*v] = uv;
        next_copy[*v] = next_copy[*v] == UNUSED ? LAST : next_copy[*v];
    }
    free(next_copy);
    return split;
}

void pc_uv_split_free(struct pc_uv_split *split)
{
    PC_FREE(split->sources, split->uvs, split->triangles);
    *split = (struct pc_uv_split){0};
}
