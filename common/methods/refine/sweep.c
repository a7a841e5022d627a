#include "methods/refine/sweep.h"

#include "base/memory.h"

enum { MOST_PASSES = 40 };

enum { VALLEY_REACH = 2 }; /* steps from the best that are still its own slopes */

/* Costs run from 0 to 1. The best must undercut its rivals by a share of theirs plus a floor. */
static const float COST_FLOOR = 0.1F, LEAST_CLARITY = 0.12F;

static const float FIRMNESS = 2; /* of a perfectly clear vote, for each square unit */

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
static void pool(struct pc_sweep *sweep, const struct pc_displacement_map *relief, float radius)
{
    const struct pc_csr *neighbours = &relief->neighbours;
    int count = relief->base.vertex_count;
    PC_RESERVE(sweep->vertices, count);
    PC_RESERVE(sweep->spare, count);
    PC_ZERO(sweep->vertices, count);
    for (int t = 0; t < relief->base.triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int v = relief->base.triangles[t].corner[c];
            add_costs(&sweep->vertices[v], &sweep->triangles[t],
                      1 / (float)pc_max(pc_csr_row_size(neighbours, v), 1));
        }
    for (int pass = (int)pc_minf(pc_square(radius / relief->edge), MOST_PASSES); pass > 0; pass--) {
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

void pc_add_sweep_targets(struct pc_sweep *sweep, struct pc_displacement_map *relief, float stride,
                          float radius)
{
    pool(sweep, relief, radius);
    for (int v = 0; v < relief->base.vertex_count; v++) {
        const float *costs = sweep->vertices[v].at;
        int best = PC_SWEEP_MIDDLE;
        for (int i = 0; i < PC_SWEEP_STEPS; i++)
            best = costs[i] < costs[best] ? i : best;
        if (best == 0 || best == PC_SWEEP_STEPS - 1)
            continue;
        /* The valley must rise on both sides. On plain skin it is flat on one, or on both. */
        float rival = INFINITY;
        for (int i = 0; i < PC_SWEEP_STEPS; i++)
            if (abs(i - best) > VALLEY_REACH)
                rival = pc_minf(rival, costs[i]);
        float clarity = (rival - costs[best]) / (rival + COST_FLOOR) - LEAST_CLARITY;
        if (!(clarity > 0))
            continue;
        float below = costs[best - 1] - costs[best], above = costs[best + 1] - costs[best];
        float place =
            (float)(best - PC_SWEEP_MIDDLE) + (below - above) / (2 * (below + above) + 1e-9F);
        pc_displacement_add_target(relief, v, stride * place,
                                   FIRMNESS * pc_square(clarity) * relief->areas[v]);
    }
}
