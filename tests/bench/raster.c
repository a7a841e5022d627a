/* Projecting and drawing a wavy sheet of 130,000 triangles for eight cameras of 1600 x 1200. */
#include "render/raster.h"
#include "bench.h"

enum { SIDE = 256, CAMERAS = 8 };

struct scene {
    struct pc_mesh mesh;
    struct pc_camera cameras[CAMERAS];
    struct pc_raster rasters[CAMERAS];
};

static void project(void *context)
{
    struct scene *scene = context;
#pragma omp parallel for
    for (int c = 0; c < CAMERAS; c++)
        pc_project_points(&scene->cameras[c], scene->mesh.positions, scene->mesh.vertex_count,
                          scene->rasters[c].projected);
}

static void rasterise(void *context)
{
    struct scene *scene = context;
#pragma omp parallel for
    for (int c = 0; c < CAMERAS; c++)
        pc_rasterise(&scene->rasters[c], &scene->cameras[c], &scene->mesh);
}

int main(void)
{
    struct scene scene = {0};
    pc_mesh_resize(&scene.mesh, SIDE * SIDE, 2 * (SIDE - 1) * (SIDE - 1));
    for (int v = 0, t = 0; v < SIDE * SIDE; v++) {
        int row = v / SIDE, column = v % SIDE;
        float x = (float)column / SIDE - 0.5F, y = 2 * (float)row / SIDE - 1;
        scene.mesh.positions[v] = (pc_vec3){x, y, 0.1F * sinf(9 * x) * cosf(7 * y)};
        if (row + 1 < SIDE && column + 1 < SIDE) {
            scene.mesh.triangles[t++] = (pc_triangle){{v, v + 1, v + SIDE}};
            scene.mesh.triangles[t++] = (pc_triangle){{v + 1, v + SIDE + 1, v + SIDE}};
        }
    }
    for (int c = 0; c < CAMERAS; c++) {
        scene.cameras[c] =
            pc_camera_looking_at((pc_vec3){(float)c - 3.5F, 0.5F, 3}, (pc_vec3){0, 0, 0},
                                 (pc_vec3){0, 1, 0}, 1500, 1600, 1200);
        scene.cameras[c].k1 = -0.1F;
        pc_camera_prepare(&scene.cameras[c]);
    }
    rasterise(&scene); /* makes room for the projected points */
    bench_kernel("project 8 x 66k points", project, &scene);
    bench_kernel("rasterise 8 x 130k faces", rasterise, &scene);
    for (int c = 0; c < CAMERAS; c++)
        pc_raster_free(&scene.rasters[c]);
    pc_mesh_free(&scene.mesh);
}
