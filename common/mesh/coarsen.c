#include "mesh/coarsen.h"

#include "base/memory.h"

enum { UNCLAIMED = -1 };

/* Seeds taken in this order pack closely and evenly. */
static int *breadth_first_order(const struct pc_csr *neighbours)
{
    int *order = PC_NEW(int, neighbours->count), count = 0;
    bool *is_listed = PC_NEW(bool, neighbours->count);
    for (int next = 0, root = 0; next < neighbours->count; next++) {
        if (next == count) {
            while (is_listed[root])
                root++;
            is_listed[order[count++] = root] = true;
        }
        for (int i = neighbours->start[order[next]]; i < neighbours->start[order[next] + 1]; i++)
            if (!is_listed[neighbours->items[i]])
                is_listed[order[count++] = neighbours->items[i]] = true;
    }
    free(is_listed);
    return order;
}

/* The smallest cluster whose seed is next to a vertex, or UNCLAIMED if there is none. */
static int cluster_beside(const struct pc_coarsening *coarsening, const struct pc_csr *neighbours,
                          const int *sizes, int v)
{
    int best = UNCLAIMED;
    for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++) {
        int cluster = coarsening->cluster_of[neighbours->items[i]];
        if (cluster != UNCLAIMED && coarsening->seeds[cluster] == neighbours->items[i] &&
            (best == UNCLAIMED || sizes[cluster] < sizes[best]))
            best = cluster;
    }
    return best;
}

/* The seeds are a maximal independent set. Returns their number. */
static int find_clusters(struct pc_coarsening *coarsening, const struct pc_csr *neighbours)
{
    int *order = breadth_first_order(neighbours), *sizes = PC_NEW(int, neighbours->count);
    int *cluster_of = coarsening->cluster_of, count = 0;
    pc_fill_bytes(cluster_of, UNCLAIMED, (size_t)neighbours->count * sizeof *cluster_of);
    for (const int *v = order; v < order + neighbours->count; v++)
        if (cluster_beside(coarsening, neighbours, sizes, *v) == UNCLAIMED)
            coarsening->seeds[cluster_of[*v] = *v] = *v;
    for (int v = 0; v < neighbours->count; v++) /* numbered as the mesh is, for the cache */
        if (cluster_of[v] != UNCLAIMED)
            coarsening->seeds[cluster_of[v] = count++] = v;
    for (const int *v = order; v < order + neighbours->count; v++) {
        if (cluster_of[*v] == UNCLAIMED)
            cluster_of[*v] = cluster_beside(coarsening, neighbours, sizes, *v);
        sizes[cluster_of[*v]]++;
    }
    for (int cluster = 0; cluster < count; cluster++)
        coarsening->shares[cluster] = 1 / (float)sizes[cluster];
    PC_FREE(order, sizes);
    return count;
}

void pc_coarsening_init(struct pc_coarsening *coarsening, const struct pc_mesh *fine,
                        const struct pc_csr *neighbours, struct pc_mesh *coarse)
{
    int most = fine->vertex_count, kept = 0;
    *coarsening = (struct pc_coarsening){PC_NEW(int, most), PC_NEW(int, most), PC_NEW(float, most),
                                         PC_NEW(pc_vec3, most), PC_NEW(float, most)};
    coarse->has_normals = true;
    pc_mesh_resize(coarse, find_clusters(coarsening, neighbours), fine->triangle_count);
    for (int t = 0; t < fine->triangle_count; t++) {
        int *corner = coarse->triangles[kept].corner;
        for (int c = 0; c < 3; c++)
            corner[c] = coarsening->cluster_of[fine->triangles[t].corner[c]];
        kept += corner[0] != corner[1] && corner[1] != corner[2] && corner[2] != corner[0];
    }
    coarse->triangle_count = kept;
}

void pc_coarsening_free(struct pc_coarsening *coarsening)
{
    PC_FREE(coarsening->cluster_of, coarsening->seeds, coarsening->shares, coarsening->gradients,
            coarsening->spare);
}

/* A vertex is its cluster's centroid c, raised so that the mesh does not shrink. Take clusters e
 * apart on a surface of mean curvature k, with their vertices p a mean of r^2 = 5/36 e^2 from c.
 * Then c lies k r^2 / 2 under the surface, and a flat triangle a mean of k e^2 / 8 more: 1.4 k r^2
 * in all. The normals n give k r^2, as the mean of (p - c) . n. */
void pc_coarsen(struct pc_coarsening *coarsening, const struct pc_mesh *fine,
                struct pc_mesh *coarse)
{
    const float rise_per_bulge = 1.4F;
    float *bulges = coarsening->spare;
    PC_ZERO(coarse->positions, coarse->vertex_count);
    PC_ZERO(coarse->normals, coarse->vertex_count);
    PC_ZERO(bulges, coarse->vertex_count);
    coarse->frame = fine->frame;
    for (int v = 0; v < fine->vertex_count; v++) { /* from the seeds, so that nothing cancels */
        int cluster = coarsening->cluster_of[v];
        pc_vec3 offset = pc_sub(fine->positions[v], fine->positions[coarsening->seeds[cluster]]);
        coarse->positions[cluster] = pc_add(coarse->positions[cluster], offset);
        coarse->normals[cluster] = pc_add(coarse->normals[cluster], fine->normals[v]);
        bulges[cluster] += pc_dot(offset, fine->normals[v]);
    }
    for (int cluster = 0; cluster < coarse->vertex_count; cluster++) {
        float share = coarsening->shares[cluster];
        pc_vec3 offset = pc_scale(coarse->positions[cluster], share);
        float bulge = share * (bulges[cluster] - pc_dot(offset, coarse->normals[cluster]));
        coarse->normals[cluster] = pc_unit(coarse->normals[cluster]);
        coarse->positions[cluster] =
            pc_add_scaled(pc_add(fine->positions[coarsening->seeds[cluster]], offset),
                          coarse->normals[cluster], rise_per_bulge * bulge);
    }
}

/* By least squares, as if the neighbours lay evenly all round. */
static pc_vec3 gradient_at(struct pc_vertex_field field, int v)
{
    pc_vec3 sum = {0};
    float spread = 0;
    for (int i = field.neighbours->start[v]; i < field.neighbours->start[v + 1]; i++) {
        int other = field.neighbours->items[i];
        pc_vec3 edge = pc_sub(field.positions[other], field.positions[v]);
        sum = pc_add_scaled(sum, edge, field.values[other] - field.values[v]);
        spread += pc_dot(edge, edge);
    }
    return pc_scale(sum, spread > 1e-30F ? 2 / spread : 0);
}

/* Linear within each cluster; a mean over the neighbours then joins the pieces. */
void pc_prolong(struct pc_coarsening *coarsening, struct pc_vertex_field coarse,
                struct pc_vertex_field fine)
{
    const struct pc_csr *neighbours = fine.neighbours;
    float *pieces = coarsening->spare;
    for (int cluster = 0; cluster < coarse.neighbours->count; cluster++)
        coarsening->gradients[cluster] = gradient_at(coarse, cluster);
    for (int v = 0; v < neighbours->count; v++) {
        int cluster = coarsening->cluster_of[v];
        pieces[v] =
            coarse.values[cluster] + pc_dot(coarsening->gradients[cluster],
                                            pc_sub(fine.positions[v], coarse.positions[cluster]));
    }
    for (int v = 0; v < neighbours->count; v++) {
        float sum = pieces[v];
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++)
            sum += pieces[neighbours->items[i]];
        fine.values[v] = sum / (float)(1 + pc_csr_row_size(neighbours, v));
    }
}
