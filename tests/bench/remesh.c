/* A marching-cubes sphere of 50,000 vertices: its template, and closest points on it. */
#include "../unit/ball.h"
#include "bench.h"
#include "mesh/nearest.h"
#include "methods/remesh/template.h"

int main(void)
{
    struct pc_mesh sphere = make_sphere(0.515F, 103), template = {0};
    struct pc_template_params params = pc_template_defaults();
    struct pc_error err = {0};
    struct bench bench = {0};
    while (bench_row(&bench, "remesh, 50k vertices"))
        if (!pc_make_template(&sphere, &params, &template, &err))
            return pc_report("bench", &err);

    struct pc_nearest nearest = {0};
    float *distances = PC_NEW(float, template.vertex_count);
    while (bench_row(&bench, "closest points, 25k")) {
        pc_nearest_build(&nearest, &sphere);
#pragma omp parallel for schedule(dynamic, 256)
        for (int v = 0; v < template.vertex_count; v++)
            distances[v] = pc_nearest_find(&nearest, template.positions[v], -1).distance_squared;
    }
}
