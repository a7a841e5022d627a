/* The face recipe's parts: 6,400 vertices before four cameras of 1000 x 1000. */
#include "../unit/wall.h"
#include "bench.h"
#include "methods/patch/align.h"
#include "methods/patch/grids.h"
#include "methods/stereo/stereo.h"

enum { CAMERAS = 4, SIDE = 80, SIZE = 1000, TRIES = 8 };

static void correlate(const struct pc_grids *grids, const pc_vec3 *positions)
{
#pragma omp parallel for schedule(dynamic, 64)
    for (int v = 0; v < SIDE * SIDE; v++) {
        const struct pc_skin_patch *patch = pc_project_patch(grids, v, PC_IDENTITY);
        for (int i = 0; i < TRIES; i++)
            pc_patch_error(grids, patch, positions[v], INFINITY);
    }
}

int main(void)
{
    struct pc_cameras cameras = wall_cameras(CAMERAS, (pc_vec3){1, 0, 0}, 0.25F, SIZE);
    struct pc_mesh mesh = {0}, scan = {0};
    struct pc_image_set pictures = {0};
    struct pc_view views[CAMERAS];
    sheet_make_mesh(&mesh, SIDE);
    wall_film(&cameras, (pc_vec3){0}, 1, &pictures);
    struct pc_frame frame = wall_frame(&cameras, &pictures, views);

    struct pc_patch_params params = pc_patch_defaults(PC_METHOD_PAPER, PC_PRESET_PLAIN);
    params.spacing = 0.7F / SIZE;
    struct pc_patch_context context;
    struct pc_grids grids;
    pc_patch_context_init(&context, &cameras, mesh);
    pc_grids_init(&grids, &context, params);
    struct bench bench = {0};
    while (bench_row(&bench, "bands of 4 pictures"))
        pc_patch_context_set_frame(&context, &frame, 0);
    pc_patch_context_update_visibility(&context);
    while (bench_row(&bench, "sample 6,400 patches"))
        pc_grids_update(&grids, false);
    while (bench_row(&bench, "correlate each 8 times"))
        correlate(&grids, context.mesh.positions);

    struct pc_texture_cache cache;
    struct pc_verifier verifier;
    struct pc_aligner aligner;
    bool *is_doubtful = PC_NEW(bool, context.mesh.vertex_count);
    pc_texture_cache_init(&cache, &context);
    pc_texture_cache_update(&cache, is_doubtful);
    free(is_doubtful);
    pc_verifier_init(&verifier, &context);
    pc_texture_cache_find_similar(&cache);
    pc_aligner_init(&aligner, &context, &cache, &verifier, true, 1);
    pc_aligner_prepare(&aligner);
    while (bench_row(&bench, "a step finer than a pixel"))
        pc_align_step(&aligner, 0, NULL);

    struct pc_stereo stereo;
    pc_stereo_init(&stereo, &cameras, (struct pc_stereo_params){.level = -1},
                   &(struct pc_error){0});
    while (bench_row(&bench, "stereo, a frame"))
        pc_stereo_scan(&stereo, &pictures, NULL, &scan);
}
