/* Colouring and texturing an ellipsoid of about 10,000 vertices from seven cameras. */
#include "../unit/ball.h"
#include "bench.h"
#include "methods/texture/atlas.h"
#include "methods/texture/bake.h"
#include "render/blend.h"

enum { VIEWS = 7, WIDTH = 1600, HEIGHT = 1200, SIZE = 1024 };

int main(void)
{
    struct pc_cameras cameras = make_ring(VIEWS, WIDTH, HEIGHT);
    struct pc_mesh mesh = make_ellipsoid((pc_vec3){0.4F, 1, 0.3F}, 90);
    struct pc_image_set pictures = {0};
    pc_image_set_shape(&pictures, VIEWS);
    for (int c = 0; c < VIEWS; c++) {
        pc_image_shape(&pictures.images[c], PC_RGB, WIDTH, HEIGHT);
        pc_fill_bytes(pictures.images[c].pixels, 100 + c, pc_image_bytes(&pictures.images[c]));
    }
    struct pc_vertex_visibility visibilities[VIEWS] = {0};
    pc_visibilities_cull(visibilities, VIEWS, &mesh);

    struct bench bench = {0};
    while (bench_row(&bench, "visibility: 7 views"))
        pc_find_visibilities(visibilities, &cameras, &mesh);
    struct pc_blender blender = {0};
    while (bench_row(&bench, "blend: 10k vertices"))
        pc_blend_vertices(&blender, &mesh, &cameras, visibilities, &pictures, NULL, NULL);
    while (bench_row(&bench, "atlas: 10k vertices"))
        pc_make_atlas(&mesh, SIZE, NULL);
    struct pc_views views = {0};
    while (bench_row(&bench, "views: 7")) {
        pc_views_clear(&views);
        pc_views_add(&views, &cameras, 1, &mesh, NULL, &pictures, NULL);
        pc_views_finish(&views);
    }
    struct pc_baker baker = {0};
    pc_baker_init(&baker, &mesh, SIZE, views.pixel_size, NULL);
    while (bench_row(&bench, "bake: 1024 x 1024"))
        pc_bake(&baker, &mesh, &views);
}
