/* A marching-cubes sphere of 50,000 vertices: its template, and closest points on it. */
#include "base/memory.h"
#include "bench.h"
#include "mesh/isosurface.h"
#include "mesh/nearest.h"
#include "methods/remesh/template.h"

enum { SIDE = 108 };

struct job {
    struct pc_mesh sphere, template;
    struct pc_nearest nearest;
    float *distances;
};

static void remesh(void *context)
{
    struct job *job = context;
    struct pc_template_params params = pc_template_defaults();
    struct pc_error err = {0};
    if (!pc_make_template(&job->sphere, &params, &job->template, &err))
        exit(pc_report("bench", &err));
}

static void find_closest(void *context)
{
    struct job *job = context;
    pc_nearest_build(&job->nearest, &job->sphere);
#pragma omp parallel for schedule(dynamic, 256)
    for (int v = 0; v < job->template.vertex_count; v++)
        job->distances[v] =
            pc_nearest_find(&job->nearest, job->template.positions[v], -1).distance_squared;
}

int main(void)
{
    float *values = PC_NEW(float, SIDE *SIDE *SIDE), *value = values;
    for (int z = 0; z < SIDE; z++)
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++)
                *value++ = 51.5F - pc_distance((pc_vec3){(float)x, (float)y, (float)z},
                                               (pc_vec3){53.1F, 53.2F, 53.3F});
    struct job job = {0};
    struct pc_isosurface *surface = pc_isosurface_new();
    pc_isosurface_begin(surface, &job.sphere, (pc_vec3){0, 0, 0}, 0.01F);
    pc_isosurface_add(surface, (int[3]){0}, (int[3]){SIDE, SIDE, SIDE}, values);
    pc_isosurface_free(surface);

    bench_kernel("remesh, 50k vertices", remesh, &job);
    job.distances = PC_NEW(float, job.template.vertex_count);
    bench_kernel("closest points, 25k", find_closest, &job);
    pc_nearest_free(&job.nearest);
    pc_mesh_free(&job.sphere);
    pc_mesh_free(&job.template);
    PC_FREE(values, job.distances);
    return 0;
}
