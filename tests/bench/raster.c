/* Projecting and drawing a wavy sheet of 130,000 triangles for eight cameras of 1600 x 1200. */
#include "../unit/sheet.h"
#include "bench.h"

enum { SIDE = 256, CAMERAS = 8 };

int main(void)
{
    struct pc_mesh mesh = {0};
    sheet_make_mesh(&mesh, SIDE);
    for (int v = 0; v < mesh.vertex_count; v++) {
        float x = 2 * mesh.positions[v].x, y = 4 * mesh.positions[v].y;
        mesh.positions[v] = (pc_vec3){x, y, 0.1F * sinf(9 * x) * cosf(7 * y)};
    }
    struct pc_camera *cameras = PC_NEW(struct pc_camera, CAMERAS);
    struct pc_raster rasters[CAMERAS] = {0};
    for (int c = 0; c < CAMERAS; c++) {
        cameras[c] = pc_camera_looking_at((pc_vec3){(float)c - 3.5F, 0.5F, 3}, (pc_vec3){0},
                                          (pc_vec3){0, 1, 0}, 1500, 1600, 1200);
        cameras[c].k1 = -0.1F;
        pc_camera_prepare(&cameras[c]);
        PC_RESERVE(rasters[c].projected, mesh.vertex_count);
    }
    struct bench bench = {0};
    while (bench_row(&bench, "project 8 x 66k points")) {
#pragma omp parallel for
        for (int c = 0; c < CAMERAS; c++)
            pc_project_points(&cameras[c], mesh.positions, mesh.vertex_count, rasters[c].projected);
    }
    while (bench_row(&bench, "rasterise 8 x 130k faces")) {
#pragma omp parallel for
        for (int c = 0; c < CAMERAS; c++)
            pc_rasterise(&rasters[c], &cameras[c], &mesh);
    }
}
