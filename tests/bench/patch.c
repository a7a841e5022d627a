/* The face recipe's parts: 6,400 vertices before four cameras of 1000 x 1000. */
#include "../unit/wall.h"
#include "bench.h"
#include "methods/patch/align.h"
#include "methods/patch/grids.h"
#include "methods/stereo/stereo.h"

enum { SIDE = 80, SIZE = 1000, TRIES = 8 };

struct work {
    struct pc_image_set pictures;
    struct pc_patch_context context;
    struct pc_grids grids;
    struct pc_texture_cache cache;
    struct pc_aligner aligner;
    struct pc_stereo stereo;
    struct pc_mesh scan;
};

static void make_bands(void *context)
{
    struct work *work = context;
    struct pc_view views[PC_MAX_CAMERAS];
    struct pc_frame frame = wall_frame(&work->context.cameras, &work->pictures, views);
    pc_patch_context_set_frame(&work->context, &frame, 0);
}

static void sample(void *context)
{
    pc_grids_update(&((struct work *)context)->grids, false);
}

static void correlate(void *context)
{
    const struct work *work = context;
#pragma omp parallel for schedule(dynamic, 64)
    for (int v = 0; v < SIDE * SIDE; v++) {
        const struct pc_skin_patch *patch = pc_project_patch(&work->grids, v, PC_IDENTITY);
        for (int i = 0; i < TRIES; i++)
            pc_patch_error(&work->grids, patch, work->context.mesh.positions[v], INFINITY);
    }
}

static void finish(void *context)
{
    pc_align_step(&((struct work *)context)->aligner, 0, NULL);
}

static void scan(void *context)
{
    struct work *work = context;
    pc_stereo_scan(&work->stereo, &work->pictures, NULL, &work->scan);
}

int main(void)
{
    struct pc_error err = {0};
    struct pc_cameras cameras = wall_rig(4, (pc_vec3){1, 0, 0}, 0.25F, SIZE);
    struct pc_patch_params params = pc_patch_defaults(PC_METHOD_PAPER, PC_PRESET_PLAIN);
    params.spacing = 0.7F / SIZE;
    struct pc_mesh mesh = {0};
    struct work work = {0};
    sheet_make_mesh(&mesh, SIDE);
    wall_film(&cameras, (pc_vec3){0}, 1, &work.pictures);
    pc_patch_context_init(&work.context, &cameras, mesh);
    pc_grids_init(&work.grids, &work.context, params);

    bench_kernel("bands of 4 pictures", make_bands, &work);
    pc_patch_context_update_visibility(&work.context);
    bench_kernel("sample 6,400 patches", sample, &work);
    bench_kernel("correlate each 8 times", correlate, &work);
    pc_texture_cache_init(&work.cache, &work.context);
    pc_texture_cache_update(&work.cache);
    pc_texture_cache_find_similar(&work.cache);
    pc_aligner_init(&work.aligner, &work.context, &work.cache, true, 1);
    bench_kernel("a step finer than a pixel", finish, &work);
    pc_stereo_init(&work.stereo, &cameras, (struct pc_stereo_params){.level = -1}, &err);
    bench_kernel("stereo, a frame", scan, &work);

    pc_stereo_free(&work.stereo);
    pc_aligner_free(&work.aligner);
    pc_texture_cache_free(&work.cache);
    pc_grids_free(&work.grids);
    pc_patch_context_free(&work.context);
    pc_mesh_free(&work.scan);
    pc_image_set_free(&work.pictures);
    pc_cameras_free(&cameras);
}
