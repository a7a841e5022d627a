#include "mesh/clusters.h"

#include "base/memory.h"
#include "mesh/topology.h"

enum { NONE = -1 };

/* Breadth first from each triangle that is still free. Returns the number of clusters. */
static int grow(const struct pc_mesh *mesh, const struct pc_csr *corners, int most, int *cluster_of)
{
    int count = 0, *queue = PC_NEW(int, most);
    for (int seed = 0; seed < mesh->triangle_count; seed++) {
        if (cluster_of[seed] != NONE)
            continue;
        cluster_of[queue[0] = seed] = count;
        for (int next = 0, size = 1; next < 3 * size && size < most; next++) {
            int v = mesh->triangles[queue[next / 3]].corner[next % 3];
            for (int i = corners->start[v]; i < corners->start[v + 1] && size < most; i++)
                if (cluster_of[corners->items[i] / 3] == NONE)
                    cluster_of[queue[size++] = corners->items[i] / 3] = count;
        }
        count++;
    }
    free(queue);
    return count;
}

static void find_touching(struct pc_clusters *clusters, const struct pc_mesh *mesh,
                          const struct pc_csr *corners, const int *cluster_of)
{
    const struct pc_csr *triangles = &clusters->triangles;
    struct pc_csr *touching = &clusters->touching;
    /* Each holds one more than the last cluster to have met it. */
    int *cluster_marks = PC_NEW(int, triangles->count),
        *vertex_marks = PC_NEW(int, mesh->vertex_count);
    int size = 0;
    touching->count = triangles->count;
    PC_RESERVE(touching->start, triangles->count + 1)[0] = 0;
    for (int k = 0; k < triangles->count; k++) {
        for (int c = 3 * triangles->start[k]; c < 3 * triangles->start[k + 1]; c++) {
            int v = mesh->triangles[triangles->items[c / 3]].corner[c % 3];
            for (int i = corners->start[v]; vertex_marks[v] <= k && i < corners->start[v + 1];
                 i++) {
                int other = cluster_of[corners->items[i] / 3];
                if (cluster_marks[other] > k)
                    continue;
                cluster_marks[other] = k + 1;
                PC_RESERVE(touching->items, size + 1);
                touching->items[size++] = other;
            }
            vertex_marks[v] = k + 1;
        }
        touching->start[k + 1] = size;
    }
    PC_FREE(cluster_marks, vertex_marks);
}

void pc_find_clusters(struct pc_clusters *clusters, const struct pc_mesh *mesh, int most_triangles)
{
    struct pc_csr corners = {0};
    pc_mesh_corners(mesh, &corners);
    int *cluster_of = PC_NEW(int, mesh->triangle_count);
    for (int t = 0; t < mesh->triangle_count; t++)
        cluster_of[t] = NONE;
    int count = grow(mesh, &corners, most_triangles, cluster_of);
    pc_csr_from_keys(&clusters->triangles, count, cluster_of, mesh->triangle_count);
    find_touching(clusters, mesh, &corners, cluster_of);
    pc_csr_free(&corners);
    free(cluster_of);
}

void pc_clusters_free(struct pc_clusters *clusters)
{
    pc_csr_free(&clusters->triangles);
    pc_csr_free(&clusters->touching);
}
