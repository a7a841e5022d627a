#include "mesh/taubin.h"

#include "base/memory.h"

/* On a closed mesh, a vertex meets each neighbour once as the next corner of a triangle, so no
 * adjacency lists are needed. The last lane of a sum counts them. */
static void step_to_mean(struct pc_mesh *mesh, float share, pc_float4 *sums)
{
    PC_ZERO(sums, mesh->vertex_count);
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            const int *corner = mesh->triangles[t].corner;
            pc_vec3 next = mesh->positions[corner[(c + 1) % 3]];
            sums[corner[c]] += (pc_float4){next.x, next.y, next.z, 1};
        }
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] =
            pc_lerp(mesh->positions[v], pc_scale(pc_vec3_of(sums[v]), 1 / sums[v][3]), share);
}

void pc_taubin_smooth(struct pc_mesh *mesh, float lambda, float mu, pc_float4 *scratch)
{
    step_to_mean(mesh, lambda, scratch);
    step_to_mean(mesh, mu, scratch);
}
