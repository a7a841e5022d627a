#include "apps/synth/scan.h"

#include "base/memory.h"
#include "math/noise.h"

void pc_scan_surface(const struct pc_mesh *mesh, uint32_t key, float noise, struct pc_mesh *scan)
{
    int *order = PC_NEW(int, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        int other = (int)(pc_hash(key + 1, v) % (uint32_t)(v + 1));
        order[v] = v;
        order[v] = order[other];
        order[other] = v;
    }
    scan->frame = mesh->frame;
    pc_mesh_resize(scan, mesh->vertex_count, mesh->triangle_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        scan->positions[order[v]] =
            pc_add_scaled(mesh->positions[v], mesh->normals[v], noise * pc_normal(key, v));
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            scan->triangles[t].corner[c] = order[mesh->triangles[t].corner[c]];
    free(order);
}

static pc_vec3 interpolate(const pc_vec3 *values, pc_triangle triangle, float u, float v)
{
    pc_vec3 origin = values[triangle.corner[0]];
    return pc_add_scaled(pc_lerp(origin, values[triangle.corner[1]], u),
                         pc_sub(values[triangle.corner[2]], origin), v);
}

void pc_scan_points(const struct pc_mesh *mesh, uint32_t key, float noise, struct pc_mesh *scan)
{
    scan->frame = mesh->frame;
    scan->has_normals = true;
    pc_mesh_resize(scan, mesh->triangle_count, 0);
    int count = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        /* Half of the unit square lies in the triangle. */
        uint32_t own = pc_hash(key, t);
        float u = pc_uniform(own, 0), v = pc_uniform(own, 1);
        if (u + v > 1)
            continue;
        pc_vec3 normal = pc_unit(interpolate(mesh->normals, mesh->triangles[t], u, v));
        scan->normals[count] = normal;
        scan->positions[count++] =
            pc_add_scaled(interpolate(mesh->positions, mesh->triangles[t], u, v), normal,
                          noise * pc_normal(own, 2));
    }
    pc_mesh_resize(scan, count, 0);
}
