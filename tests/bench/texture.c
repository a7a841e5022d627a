/* Colouring and texturing an ellipsoid of about 10,000 vertices from seven cameras. */
#include "../unit/ball.h"
#include "bench.h"
#include "methods/texture/atlas.h"
#include "methods/texture/bake.h"
#include "render/blend.h"

enum { VIEWS = 7, WIDTH = 1600, HEIGHT = 1200, SIZE = 1024 };

struct studio {
    struct pc_cameras cameras;
    struct pc_mesh mesh;
    struct pc_image_set pictures;
    struct pc_vertex_visibility visibilities[VIEWS];
    struct pc_blender blender;
    struct pc_baker *baker;
};

static void look(void *context)
{
    struct studio *studio = context;
    pc_find_visibilities(studio->visibilities, &studio->cameras, &studio->mesh);
}

static void blend(void *context)
{
    struct studio *studio = context;
    pc_blend_vertices(&studio->blender, &studio->mesh, &studio->cameras, studio->visibilities,
                      &studio->pictures, NULL, NULL);
}

static void unwrap(void *context)
{
    struct studio *studio = context;
    pc_make_atlas(&studio->mesh, SIZE);
}

static void bake(void *context)
{
    struct studio *studio = context;
    struct pc_error err = {0};
    pc_baker_age(studio->baker);
    pc_bake(studio->baker, &studio->mesh, &studio->pictures, NULL, &err);
}

int main(void)
{
    static struct studio studio;
    studio.cameras = make_ring(VIEWS, WIDTH, HEIGHT);
    studio.mesh = make_ellipsoid((pc_vec3){0.4F, 1, 0.3F}, 90);
    pc_image_set_shape(&studio.pictures, VIEWS);
    for (int c = 0; c < VIEWS; c++) {
        struct pc_image *picture = &studio.pictures.images[c];
        pc_image_shape(picture, PC_RGB, WIDTH, HEIGHT);
        pc_fill_bytes(picture->pixels, 100 + c, pc_image_bytes(picture));
    }
    pc_visibilities_cull(studio.visibilities, VIEWS, &studio.mesh);
    bench_kernel("visibility: 7 views", look, &studio);
    bench_kernel("blend: 10k vertices", blend, &studio);
    bench_kernel("atlas: 10k vertices", unwrap, &studio);
    studio.baker = pc_baker_new(&studio.cameras, &studio.mesh, SIZE);
    bench_kernel("bake: 1024 x 1024", bake, &studio);
}
