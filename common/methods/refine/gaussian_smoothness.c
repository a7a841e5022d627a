/* With N(s) the neighbours of s, and T Wendland's function of their distance in edges,
 *
 *     E_reg = sum_s 1/|N(s)| sum_{j in N(s)} T_sj (k_s - k_j)^2
 *           = sum_{s < j} T_sj (1/|N(s)| + 1/|N(j)|) (k_s - k_j)^2.
 *
 * The second form gives the exact gradient. The paper's equation 18 holds only where all vertices
 * have as many neighbours. */
#include "methods/refine/gaussian_smoothness.h"

#include "base/memory.h"
#include "gauss/colour.h"
#include "mesh/topology.h"

struct search {
    struct pc_csr adjacent;
    int *queue, *steps;
    int *reached_from; /* a vertex, plus one */
};

/* Queues the vertices fewer than `edges` from `origin`, itself first, and returns their count. */
static int search_around(struct search *search, int origin, int edges)
{
    const struct pc_csr *adjacent = &search->adjacent;
    int count = 1;
    search->queue[0] = origin;
    search->steps[origin] = 0;
    search->reached_from[origin] = origin + 1;
    for (int next = 0; next < count && search->steps[search->queue[next]] + 1 < edges; next++) {
        int v = search->queue[next];
        for (int i = adjacent->start[v]; i < adjacent->start[v + 1]; i++) {
            int other = adjacent->items[i];
            if (search->reached_from[other] == origin + 1)
                continue;
            search->reached_from[other] = origin + 1;
            search->steps[other] = search->steps[v] + 1;
            search->queue[count++] = other;
        }
    }
    return count;
}

void pc_smoothness_build(struct pc_smoothness *smoothness, const struct pc_mesh *mesh, int edges)
{
    int vertex_count = mesh->vertex_count, *sizes = PC_NEW(int, vertex_count);
    struct search search = {.queue = PC_NEW(int, vertex_count),
                            .steps = PC_NEW(int, vertex_count),
                            .reached_from = PC_NEW(int, vertex_count)};
    pc_mesh_neighbours(mesh, &search.adjacent);
    smoothness->count = 0;
    for (int v = 0; v < vertex_count; v++) {
        sizes[v] = search_around(&search, v, edges) - 1;
        PC_RESERVE(smoothness->links, smoothness->count + sizes[v]);
        for (int i = 1; i <= sizes[v]; i++) {
            int other = search.queue[i];
            if (other > v)
                continue;
            float falloff = pc_wendland((float)search.steps[other] / (float)edges);
            smoothness->links[smoothness->count++] = (struct pc_smoothness_link){
                v, other, falloff * (1 / (float)sizes[v] + 1 / (float)sizes[other])};
        }
    }
    pc_csr_free(&search.adjacent);
    PC_FREE(sizes, search.queue, search.steps, search.reached_from);
}

void pc_smoothness_free(struct pc_smoothness *smoothness)
{
    free(smoothness->links);
    *smoothness = (struct pc_smoothness){0};
}

double pc_smoothness_add(const struct pc_smoothness *smoothness, float weight, const float *k,
                         float *gradient)
{
    double twice = 0;
    for (int i = 0; i < smoothness->count; i++) {
        struct pc_smoothness_link link = smoothness->links[i];
        float difference = k[link.first] - k[link.second];
        float derivative = 2 * weight * link.weight * difference;
        gradient[link.first] += derivative;
        gradient[link.second] -= derivative;
        twice += derivative * difference;
    }
    return twice / 2;
}
