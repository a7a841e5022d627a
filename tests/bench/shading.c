/* Drawing pc-synth's dancer at 800 x 600, from eight cameras. */
#include "render/shading.h"
#include "apps/synth/room.h"
#include "apps/synth/view.h"
#include "base/memory.h"
#include "bench.h"
#include "image/yuv.h"

enum { VIEWS = 8, WIDTH = 800, HEIGHT = 600 };

int main(void)
{
    struct pc_scene scene;
    struct pc_cameras cameras;
    struct pc_lighting lighting = {0};
    struct pc_synth_view views[VIEWS] = {0};
    pc_scene_build(&scene, &(struct pc_scene_params){.edge = 0.015F, .relief = 0.02F});
    pc_scene_pose(&scene, 1, false);
    pc_mesh_update_normals(&scene.mesh);
    pc_room_ring(1, VIEWS, WIDTH, HEIGHT, 2.25F, 1, &cameras);
    pc_lighting_start(&lighting, true);
    pc_lighting_update(&lighting, &scene.whole);
    for (int c = 0; c < VIEWS; c++) {
        views[c].camera = &cameras.items[c];
        pc_synth_view_start(&views[c], &lighting, &scene.params);
    }

    struct pc_image *pictures = PC_NEW(struct pc_image, VIEWS);
    struct bench bench = {0};
    while (bench_row(&bench, "synth: 8 views")) {
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < VIEWS; c++)
            pc_synth_draw(&views[c], &scene, &lighting, &pictures[c]);
    }
    while (bench_row(&bench, "shading: 8 views")) {
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < VIEWS; c++) {
            struct pc_shader_inputs inputs = {PC_LOOK_SHADED, &scene.mesh,
                                              .camera = views[c].camera};
            struct pc_shader shader = {PC_DISPATCH(pc_shading_kernel), &inputs, 1};
            pc_draw_mesh(&views[c].raster, views[c].camera, &scene.mesh, &shader, &pictures[c]);
        }
    }
    static uint8_t yuv[VIEWS][3][WIDTH * HEIGHT];
    while (bench_row(&bench, "rgb to yuv: 8 views")) {
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < VIEWS; c++)
            pc_rgb_to_yuv(&pictures[c], PC_YUV_HALVED,
                          (uint8_t *[]){yuv[c][0], yuv[c][1], yuv[c][2]},
                          (int[]){WIDTH, WIDTH / 2, WIDTH / 2});
    }
}
