/* The ray kernel with its gradient: 72 Gaussians in the shape of a person, and 12 800 rays. */
#include "bench.h"
#include "gauss/trace.h"

enum { COUNT = 72 };

int main(void)
{
    struct pc_blob blobs[COUNT], gradient[COUNT] = {0};
    for (int q = 0; q < COUNT; q++) {
        pc_vec3 centre = {0.25F * sinf(2.4F * q), 1.7F * q / COUNT - 0.85F, 0.1F * cosf(2.4F * q)};
        blobs[q] = pc_blob_of_sphere(centre, 0.06F, (pc_vec3){1, 0.5F, 0},
                                     pc_softness_exact(PC_PAPER_SMOOTHNESS));
    }
    struct pc_camera camera =
        pc_camera_looking_at((pc_vec3){0, 0, 4}, (pc_vec3){0}, (pc_vec3){0, 1, 0}, 320, 80, 160);
    struct pc_rays rays = {0};
    pc_rays_begin(&rays, &camera);
    pc_rays_add_window(&rays, NULL, (struct pc_window){0, 0, camera.width, camera.height}, 1);

    struct pc_tracer tracer = {0};
    struct pc_trace_params params = PC_TRACE_DEFAULTS;
    struct pc_trace_results results = {.gradient = gradient};
    struct bench bench = {0};
    while (bench_row(&bench, "rays: photo-consistency"))
        pc_trace(&tracer, &params, blobs, COUNT, &rays, results);
    params.energy = PC_ENERGY_MATCH;
    while (bench_row(&bench, "rays: motion capture"))
        pc_trace(&tracer, &params, blobs, COUNT, &rays, results);
}
