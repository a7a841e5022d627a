/* A hole is closed ring by ring from its rim, each vertex taking the mean of the rings before it.
 * Gauss-Seidel sweeps of Laplace's equation then smooth the creases where the fronts met. */
#include "mesh/fill.h"

#include <limits.h>

#include "base/memory.h"

enum { SWEEPS = 4, UNREACHED = INT_MAX };

/* Each unknown vertex has a list of the far corners of its triangles. */
struct pc_fill_link {
    int others[2], next;
};

/* Returns the size of the first ring, which is then in the queue. */
static int link_unknown(struct pc_filler *filler, const struct pc_mesh *mesh)
{
    int count = 0, queued = 0, *ring = filler->ring;
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            const int *corner = mesh->triangles[t].corner;
            int v = corner[c];
            if (ring[v] == 0)
                continue;
            int a = corner[(c + 1) % 3], b = corner[(c + 2) % 3];
            filler->links[count] = (struct pc_fill_link){{a, b}, filler->first_link[v]};
            filler->first_link[v] = count++;
            if (ring[v] == UNREACHED && (ring[a] == 0 || ring[b] == 0)) {
                ring[v] = 1;
                filler->queue[queued++] = v;
            }
        }
    return queued;
}

static pc_vec3 mean_before(const struct pc_filler *filler, const pc_vec3 *values, int v, int ring)
{
    pc_vec3 sum = {0};
    int count = 0;
    for (int i = filler->first_link[v]; i >= 0; i = filler->links[i].next)
        for (int k = 0; k < 2; k++)
            if (filler->ring[filler->links[i].others[k]] < ring) {
                sum = pc_add(sum, values[filler->links[i].others[k]]);
                count++;
            }
    return pc_scale(sum, 1 / (float)count);
}

void pc_mesh_fill(struct pc_filler *filler, const struct pc_mesh *mesh, const float *weights,
                  pc_vec3 fallback, pc_vec3 *values)
{
    int *ring = PC_RESERVE(filler->ring, mesh->vertex_count);
    int *queue = PC_RESERVE(filler->queue, mesh->vertex_count);
    PC_RESERVE(filler->first_link, mesh->vertex_count);
    PC_RESERVE(filler->links, 3 * mesh->triangle_count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        filler->first_link[v] = -1;
        ring[v] = weights[v] > 0 ? 0 : UNREACHED;
        if (ring[v])
            values[v] = fallback;
    }
    int count = link_unknown(filler, mesh);
    for (int next = 0; next < count; next++) {
        int v = queue[next];
        values[v] = mean_before(filler, values, v, ring[v]);
        for (int i = filler->first_link[v]; i >= 0; i = filler->links[i].next)
            for (int k = 0; k < 2; k++) {
                int other = filler->links[i].others[k];
                if (ring[other] == UNREACHED) {
                    ring[other] = ring[v] + 1;
                    queue[count++] = other;
                }
            }
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int next = count - 1; next >= 0; next--)
            values[queue[next]] = mean_before(filler, values, queue[next], UNREACHED);
}

void pc_filler_free(struct pc_filler *filler)
{
    PC_FREE(filler->links, filler->first_link, filler->ring, filler->queue);
    *filler = (struct pc_filler){0};
}
