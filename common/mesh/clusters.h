/* Small connected clusters of triangles, from the topology alone. They stay compact however the
 * mesh is posed. */
#pragma once

#include "math/csr.h"
#include "mesh/mesh.h"

/* Starts zeroed, and may be used again. */
struct pc_clusters {
    struct pc_csr triangles;
    struct pc_csr touching; /* for each, those that share a vertex with it, and itself */
};

void pc_find_clusters(struct pc_clusters *clusters, const struct pc_mesh *mesh, int most_triangles);
void pc_clusters_free(struct pc_clusters *clusters);

static inline bool pc_clusters_touch(const struct pc_clusters *clusters, int a, int b)
{
    bool touch = false;
    for (int i = clusters->touching.start[a]; i < clusters->touching.start[a + 1]; i++)
        touch |= clusters->touching.items[i] == b;
    return touch;
}
