/* A hole is closed ring by ring from its rim, each vertex taking the mean of the rings before it.
 * Gauss-Seidel sweeps of Laplace's equation then smooth the creases where the fronts met. */
#include "mesh/fill.h"

#include <limits.h>

#include "base/memory.h"
#include "math/float4.h"

enum { SWEEPS = 4, UNREACHED = INT_MAX };

/* Lists the far corners of the triangles at each unknown vertex, in pairs. Returns the size of the
 * first ring, which is then in the queue. */
static int link_unknown(struct pc_filler *filler, const struct pc_mesh *mesh)
{
    int *ring = filler->ring, *start = PC_RESERVE(filler->start, mesh->vertex_count + 1);
    int *open = PC_RESERVE(filler->open, mesh->triangle_count + 1), open_count = 0, queued = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        const int *corner = mesh->triangles[t].corner;
        open[open_count] = t;
        open_count += (ring[corner[0]] | ring[corner[1]] | ring[corner[2]]) != 0;
    }
    PC_ZERO(start, mesh->vertex_count + 1);
    for (int i = 0; i < open_count; i++)
        for (int c = 0; c < 3; c++)
            start[mesh->triangles[open[i]].corner[c]] += 2;
    for (int v = 0; v < mesh->vertex_count; v++)
        start[v + 1] += start[v];
    int *others = PC_RESERVE(filler->others, 6 * open_count);
    for (int i = 0; i < open_count; i++)
        for (int c = 0; c < 3; c++) {
            const int *corner = mesh->triangles[open[i]].corner;
            int v = corner[c], a = corner[(c + 1) % 3], b = corner[(c + 2) % 3];
            others[--start[v]] = a;
            others[--start[v]] = b;
            if ((ring[v] == UNREACHED) & ((ring[a] == 0) | (ring[b] == 0))) {
                ring[v] = 1;
                filler->queue[queued++] = v;
            }
        }
    return queued;
}

/* Returns how many vertices the queue has held. */
static int close_holes(struct pc_filler *filler, int count, pc_vec3 *values)
{
    int *ring = filler->ring;
    for (int next = 0; next < count; next++) {
        int v = filler->queue[next];
        pc_float4 sum = {0}; /* and last the count */
        for (int i = filler->start[v], own = ring[v]; i < filler->start[v + 1]; i++) {
            int other = filler->others[i];
            pc_float4 value = {values[other].x, values[other].y, values[other].z, 1};
            sum += value * (float)((unsigned)(ring[other] - own) >> 31); /* 1 for an earlier ring */
            if (ring[other] == UNREACHED) {
                ring[other] = own + 1;
                filler->queue[count++] = other;
            }
        }
        values[v] = pc_vec3_of(sum / sum[3]);
    }
    return count;
}

void pc_mesh_fill(struct pc_filler *filler, const struct pc_mesh *mesh, const float *weights,
                  pc_vec3 fallback, pc_vec3 *values)
{
    int *ring = PC_RESERVE(filler->ring, mesh->vertex_count);
    int *queue = PC_RESERVE(filler->queue, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        ring[v] = weights[v] > 0 ? 0 : UNREACHED;
        if (ring[v])
            values[v] = fallback;
    }
    int count = close_holes(filler, link_unknown(filler, mesh), values);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int next = count - 1; next >= 0; next--) {
            int first = filler->start[queue[next]], end = filler->start[queue[next] + 1];
            pc_vec3 sum = {0};
            for (int i = first; i < end; i += 2)
                sum = pc_add(sum, pc_add(values[filler->others[i]], values[filler->others[i + 1]]));
            values[queue[next]] = pc_scale(sum, 1 / (float)(end - first));
        }
}

void pc_filler_free(struct pc_filler *filler)
{
    PC_FREE(filler->start, filler->others, filler->open, filler->ring, filler->queue);
    *filler = (struct pc_filler){0};
}
