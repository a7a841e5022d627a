/* Both methods of refinement, on 10,000 vertices. */
#include "../unit/ball.h"
#include "../unit/sheet.h"
#include "bench.h"
#include "methods/refine/photo_method.h"

/* Before eight cameras of 1000 x 1000. */
static void bench_photo_method(struct bench *bench, struct pc_error *err)
{
    struct pc_mesh coarse = make_sphere(0.5F, 46);
    struct pc_cameras cameras = make_ring(8, 1000, 1000);
    struct pc_image_set pictures = {0};
    pc_image_set_shape(&pictures, cameras.count);
    for (int c = 0; c < cameras.count; c++)
        film_sphere(&cameras.items[c], 0.505F, 1, &pictures.images[c]);
    struct pc_subdivision stencil = {0};
    pc_subdivision_prepare(&stencil, &coarse, 0, err);
    bool *movable = PC_NEW(bool, coarse.vertex_count);
    pc_fill_bytes(movable, true, (size_t)coarse.vertex_count);
    struct pc_photo_method method = {.params = pc_photo_defaults()};
    struct pc_photo_frame frame = {&cameras, &pictures, NULL, &coarse,
                                   &stencil, movable,   NULL, NULL};
    while (bench_row(bench, "refine, a frame"))
        pc_photo_refine(&method, &frame);
}

/* Before four cameras of 512 x 512, which all see every vertex. */
static void bench_gaussian_method(struct bench *bench)
{
    enum { SIDE = 100 };
    struct sheet sheet;
    sheet_make(&sheet, 4, SIDE, 512, 0.003F);
    struct pc_gaussian_method method = {.params = pc_gaussian_paper_params()};
    float k[SIDE * SIDE] = {0}, gradient[SIDE * SIDE];
    while (bench_row(bench, "paper: quadtrees and pairs"))
        pc_gaussian_begin_frame(&method, &sheet.frame);
    while (bench_row(bench, "paper: energy and gradient"))
        pc_gaussian_energy(&method, k, gradient);
}

int main(void)
{
    struct bench bench = {0};
    struct pc_error err = {0};
    bench_photo_method(&bench, &err);
    bench_gaussian_method(&bench);
    return pc_report("bench", &err);
}
