#include "base/memory.h"
#include "math/float4.h"
#include "math/lanes3.h"
#include "mesh/normals.h"

/* Triangles' normals are stored for a while before they are added, as a load must wait for any
 * recent stores that it straddles. */
enum { RUN = 128 };

/* A vertex's sum is one vector of four, so that each corner costs a single addition. */
static PC_INLINE void add_triangles(const pc_vec3 *positions, const pc_triangle *triangles,
                                    int count, pc_float4 *sums)
{
    pc_vec3 normals[RUN + 1];
    for (int t = 0; t < count; t += PC_LANES) {
        const int32_t *corners = (const int32_t *)&triangles[t];
        pc_lanes3 a = pc_gather3(positions, corners, 3);
        pc_store3(&normals[t], pc_cross3(pc_sub3(pc_gather3(positions, corners + 1, 3), a),
                                         pc_sub3(pc_gather3(positions, corners + 2, 3), a)));
    }
    normals[count].x = 0;
    for (int t = 0; t < count; t++) {
        pc_triangle triangle = triangles[t];
        pc_float4 normal;
        memcpy(&normal, &normals[t], sizeof normal); /* the fourth is never used */
        for (int c = 0; c < 3; c++)
            sums[triangle.corner[c]] += normal;
    }
}

void PC_KERNEL(pc_normals_kernel)(struct pc_mesh *mesh)
{
    pc_float4 *sums = PC_NEW(pc_float4, mesh->vertex_count);
    int whole = mesh->triangle_count / RUN * RUN, rest = mesh->triangle_count - whole;
    for (int t = 0; t < whole; t += RUN)
        add_triangles(mesh->positions, &mesh->triangles[t], RUN, sums);
    if (rest) {
        pc_triangle last[RUN] = {0};
        PC_COPY(last, mesh->triangles + whole, rest);
        add_triangles(mesh->positions, last, rest, sums);
    }
    pc_vec3 *restrict normals = mesh->normals;
#pragma omp simd
    for (int v = 0; v < mesh->vertex_count; v++) {
        const float *sum = (const float *)&sums[v];
        float length = sqrtf(sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]);
        float scale = length > 0 ? 1 / length : 1;
        normals[v].x = sum[0] * scale, normals[v].y = sum[1] * scale, normals[v].z = sum[2] * scale;
    }
    free(sums);
}
