/* Drawing pc-synth's dancer at 800 x 600, from eight cameras. */
#include "render/shading.h"
#include "apps/synth/room.h"
#include "apps/synth/view.h"
#include "bench.h"
#include "image/yuv.h"

enum { VIEWS = 8, WIDTH = 800, HEIGHT = 600 };

struct studio {
    struct pc_cameras cameras;
    struct pc_scene scene;
    struct pc_lighting lighting;
    struct pc_synth_view views[VIEWS];
    struct pc_image pictures[VIEWS];
    uint8_t planes[VIEWS][3][WIDTH * HEIGHT];
};

static void shade(void *context)
{
    struct studio *studio = context;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < VIEWS; c++) {
        struct pc_shader_inputs shading = {PC_LOOK_SHADED, &studio->scene.mesh,
                                           .camera = &studio->cameras.items[c]};
        struct pc_shader paint = {PC_DISPATCH(pc_shading_kernel), &shading, 1};
        pc_draw_mesh(&studio->views[c].raster, shading.camera, shading.mesh, &paint,
                     &studio->pictures[c]);
    }
}

static void film(void *context)
{
    struct studio *studio = context;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < VIEWS; c++)
        pc_synth_draw(&studio->views[c], &studio->scene, &studio->lighting, &studio->pictures[c]);
}

static void convert(void *context)
{
    struct studio *studio = context;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < VIEWS; c++) {
        uint8_t *planes[3] = {studio->planes[c][0], studio->planes[c][1], studio->planes[c][2]};
        pc_rgb_to_yuv(&studio->pictures[c], PC_YUV_HALVED, planes,
                      (int[]){WIDTH, WIDTH / 2, WIDTH / 2});
    }
}

int main(void)
{
    static struct studio studio;
    pc_scene_build(&studio.scene, &(struct pc_scene_params){.edge = 0.015F, .relief = 0.02F});
    pc_scene_pose(&studio.scene, 1, false);
    pc_mesh_update_normals(&studio.scene.mesh);
    pc_room_ring(1, VIEWS, WIDTH, HEIGHT, 2.25F, 1, &studio.cameras);
    pc_lighting_start(&studio.lighting, true);
    pc_lighting_update(&studio.lighting, &studio.scene.whole);
    for (int c = 0; c < VIEWS; c++) {
        studio.views[c].camera = &studio.cameras.items[c];
        pc_synth_view_start(&studio.views[c], &studio.lighting, &studio.scene.params);
    }
    bench_kernel("synth: 8 views", film, &studio);
    bench_kernel("shading: 8 views", shade, &studio);
    bench_kernel("rgb to yuv: 8 views", convert, &studio);
}
