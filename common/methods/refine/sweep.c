#include "methods/refine/sweep.h"

#include "base/memory.h"

enum { MAX_PASSES = 40 };

enum { EXCLUSION_RADIUS = 2 }; /* steps from the best that belong to the same minimum */

/* Costs run from 0 to 1. The best must beat the runner-up by a share of that cost plus a floor. */
static const float COST_FLOOR = 0.1F, MIN_MARGIN = 0.12F;

static const float TARGET_WEIGHT = 2; /* at a margin of 1, for each square unit */

void pc_sweep_free(struct pc_sweep *sweep)
{
    PC_FREE(sweep->triangles, sweep->vertices, sweep->spare);
}

static inline void add_costs(struct pc_sweep_costs *restrict sum, const struct pc_sweep_costs *from,
                             float factor)
{
#pragma omp simd
    for (int i = 0; i < PC_SWEEP_STEPS; i++)
        sum->at[i] += factor * from->at[i];
}

/* Each pass of averaging over the neighbours adds about the squared edge to the squared radius. */
static void aggregate(struct pc_sweep *sweep, const struct pc_displacement_map *map, float radius)
{
    const struct pc_csr *neighbours = &map->laplacian.neighbours;
    int count = map->base.vertex_count;
    PC_RESERVE(sweep->vertices, count);
    PC_RESERVE(sweep->spare, count);
    PC_ZERO(sweep->vertices, count);
    for (int t = 0; t < map->base.triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int v = map->base.triangles[t].corner[c];
            add_costs(&sweep->vertices[v], &sweep->triangles[t],
                      1 / (float)pc_max(pc_csr_row_size(neighbours, v), 1));
        }
    for (int pass = (int)pc_minf(pc_square(radius / map->edge), MAX_PASSES); pass > 0; pass--) {
        struct pc_sweep_costs *from = sweep->vertices, *to = sweep->spare;
#pragma omp parallel for
        for (int v = 0; v < count; v++) {
            float share = 1 / (float)(1 + pc_csr_row_size(neighbours, v));
            struct pc_sweep_costs sum = {0};
            add_costs(&sum, &from[v], share);
            for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++)
                add_costs(&sum, &from[neighbours->items[i]], share);
            to[v] = sum;
        }
        sweep->vertices = to;
        sweep->spare = from;
    }
}

void pc_add_sweep_targets(struct pc_sweep *sweep, struct pc_displacement_map *map, float stride,
                          float radius)
{
    aggregate(sweep, map, radius);
    for (int v = 0; v < map->base.vertex_count; v++) {
        const float *costs = sweep->vertices[v].at;
        int best = PC_SWEEP_MIDDLE;
        for (int i = 0; i < PC_SWEEP_STEPS; i++)
            best = costs[i] < costs[best] ? i : best;
        if (best == 0 || best == PC_SWEEP_STEPS - 1)
            continue;
        /* The cost must rise on both sides. On plain skin it is flat on one, or on both. */
        float runner_up = INFINITY;
        for (int i = 0; i < PC_SWEEP_STEPS; i++)
            if (abs(i - best) > EXCLUSION_RADIUS)
                runner_up = pc_minf(runner_up, costs[i]);
        float margin = (runner_up - costs[best]) / (runner_up + COST_FLOOR) - MIN_MARGIN;
        if (!(margin > 0))
            continue;
        float below = costs[best - 1] - costs[best], above = costs[best + 1] - costs[best];
        float place =
            (float)(best - PC_SWEEP_MIDDLE) + (below - above) / (2 * (below + above) + 1e-9F);
        pc_displacement_add_target(map, v, stride * place,
                                   TARGET_WEIGHT * pc_square(margin) * map->areas[v]);
    }
}
