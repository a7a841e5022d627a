#include "mesh/isosurface.h"
#include "check.h"
#include "math/noise.h"
#include "mesh/topology.h"

enum { SIDE = 21, COUNT = SIDE * SIDE * SIDE };

static pc_vec3 lattice_point(int index)
{
    int x = index % SIDE, y = index / SIDE % SIDE, z = index / SIDE / SIDE;
    return (pc_vec3){(float)x, (float)y, (float)z};
}

/* In two blocks, which share the middle layer. */
static void extract(const float *values, struct pc_mesh *mesh)
{
    struct pc_isosurface *surface = pc_isosurface_new();
    pc_isosurface_begin(surface, mesh, (pc_vec3){-1, -1, -1}, 0.1F);
    for (int z = 0; z < SIDE - 1; z += SIDE / 2)
        pc_isosurface_add(surface, (int[]){0, 0, z}, (int[]){SIDE, SIDE, SIDE / 2 + 1},
                          values + z * SIDE * SIDE);
    pc_isosurface_free(surface);
}

int main(void)
{
    static float values[COUNT];
    const pc_vec3 middle = {10, 10, 10};
    struct pc_mesh mesh = {0};

    for (int i = 0; i < COUNT; i++)
        values[i] = 8.2F - pc_distance(lattice_point(i), middle);
    extract(values, &mesh);
    CHECK(pc_mesh_is_closed_manifold(&mesh));
    CHECK(mesh.triangle_count == 2 * mesh.vertex_count - 4);
    CHECK_NEAR(pc_mesh_volume(&mesh), 4.0 / 3 * PC_PI * pow(0.82, 3), 0.03);
    for (int v = 0; v < mesh.vertex_count; v++)
        CHECK_NEAR(pc_length(mesh.positions[v]), 0.82, 0.003);

    /* Noise meets every case, beside every kind of neighbour. */
    for (int round = 0; round < 10; round++) {
        for (int i = 0; i < COUNT; i++)
            values[i] =
                pc_distance(lattice_point(i), middle) < 9.5F ? pc_uniform(round, i) - 0.5F : -1;
        extract(values, &mesh);
        CHECK(pc_mesh_is_closed_manifold(&mesh));
    }
    pc_mesh_free(&mesh);
}
