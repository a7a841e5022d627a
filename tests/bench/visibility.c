/* The ray kernel with its gradient: 72 Gaussians in the shape of a person, and 12 800 rays. */
#include "bench.h"
#include "gauss/trace.h"

enum { COUNT = 72 };

struct work {
    struct pc_tracer tracer;
    struct pc_trace_params params;
    struct pc_rays rays;
    struct pc_blob blobs[COUNT];
};

static void trace(void *context)
{
    struct work *work = context;
    struct pc_blob gradient[COUNT] = {0};
    pc_trace(&work->tracer, &work->params, work->blobs, COUNT, &work->rays,
             (struct pc_trace_results){.gradient = gradient});
}

int main(void)
{
    struct work work = {.params = PC_TRACE_DEFAULTS};
    struct pc_camera camera =
        pc_camera_looking_at((pc_vec3){0, 0, 4}, (pc_vec3){0}, (pc_vec3){0, 1, 0}, 320, 80, 160);
    for (int q = 0; q < COUNT; q++) {
        pc_vec3 centre = {0.25F * sinf(2.4F * q), 1.7F * q / COUNT - 0.85F, 0.1F * cosf(2.4F * q)};
        work.blobs[q] = pc_blob_of_sphere(centre, 0.06F, (pc_vec3){1, 0.5F, 0},
                                          pc_softness_exact(PC_PAPER_SMOOTHNESS));
    }
    pc_rays_begin(&work.rays, &camera);
    pc_rays_add_window(&work.rays, NULL, (struct pc_window){0, 0, camera.width, camera.height}, 1);
    bench_kernel("rays: photo-consistency", trace, &work);
    work.params.energy = PC_ENERGY_MATCH;
    bench_kernel("rays: motion capture", trace, &work);
    pc_tracer_free(&work.tracer);
    pc_rays_free(&work.rays);
}
