/* A frame of the default refinement: 10,000 vertices before eight cameras of 1000 x 1000. */
#include "../unit/ball.h"
#include "bench.h"
#include "methods/refine/photo_method.h"

struct work {
    struct pc_photo_method method;
    struct pc_photo_frame frame;
};

static void refine(void *context)
{
    struct work *work = context;
    pc_photo_refine(&work->method, &work->frame);
}

int main(void)
{
    struct pc_error err = {0};
    struct pc_mesh coarse = make_ellipsoid((pc_vec3){0.5F, 0.5F, 0.5F}, 46);
    struct pc_cameras cameras = make_ring(8, 1000, 1000);
    struct pc_image_set pictures = {0};
    pc_image_set_shape(&pictures, cameras.count);
    for (int c = 0; c < cameras.count; c++)
        film_sphere(&cameras.items[c], 0.505F, 1, &pictures.images[c]);
    struct pc_subdivision stencil = {0};
    pc_subdivision_prepare(&stencil, &coarse, 0, &err);
    bool *movable = PC_NEW(bool, coarse.vertex_count);
    pc_fill_bytes(movable, true, (size_t)coarse.vertex_count);

    struct work work = {{.params = pc_photo_defaults()},
                        {&cameras, &pictures, NULL, &coarse, &stencil, movable, NULL}};
    bench_kernel("refine, a frame", refine, &work);

    pc_photo_method_free(&work.method);
    pc_subdivision_free(&stencil);
    pc_image_set_free(&pictures);
    pc_cameras_free(&cameras);
    pc_mesh_free(&coarse);
    free(movable);
    return pc_report("bench", &err);
}
