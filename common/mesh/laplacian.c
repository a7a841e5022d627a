#include "mesh/laplacian.h"

#include "base/memory.h"
#include "mesh/topology.h"

static int slot_of(const struct pc_csr *neighbours, int from, int to)
{
    for (int e = neighbours->start[from]; e < neighbours->start[from + 1]; e++)
        if (neighbours->items[e] == to)
            return e;
    return neighbours->start[neighbours->count];
}

void pc_laplacian_init(struct pc_laplacian *laplacian, const struct pc_mesh *mesh)
{
    *laplacian = (struct pc_laplacian){0};
    pc_mesh_neighbours(mesh, &laplacian->neighbours);
    laplacian->weights = PC_NEW(float, laplacian->neighbours.start[mesh->vertex_count] + 1);
    PC_RESERVE(laplacian->slots, mesh->triangle_count);
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int a = mesh->triangles[t].corner[c], b = mesh->triangles[t].corner[(c + 1) % 3];
            laplacian->slots[t][c][0] = slot_of(&laplacian->neighbours, a, b);
            laplacian->slots[t][c][1] = slot_of(&laplacian->neighbours, b, a);
        }
}

void pc_laplacian_free(struct pc_laplacian *laplacian)
{
    pc_csr_free(&laplacian->neighbours);
    PC_FREE(laplacian->weights, laplacian->slots);
}

void pc_laplacian_set_weights(struct pc_laplacian *laplacian, const struct pc_mesh *mesh,
                              float least, float most)
{
    PC_ZERO(laplacian->weights, laplacian->neighbours.start[mesh->vertex_count] + 1);
    for (int t = 0; t < mesh->triangle_count; t++) {
        const int *corner = mesh->triangles[t].corner;
        float twice_area = pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t]));
        for (int c = 0; c < 3; c++) {
            pc_vec3 apex = mesh->positions[corner[(c + 2) % 3]];
            float dot = pc_dot(pc_sub(mesh->positions[corner[c]], apex),
                               pc_sub(mesh->positions[corner[(c + 1) % 3]], apex));
            float weight = pc_clampf(twice_area > 0 ? dot / twice_area : 0, least, most) / 2;
            laplacian->weights[laplacian->slots[t][c][0]] += weight;
            laplacian->weights[laplacian->slots[t][c][1]] += weight;
        }
    }
}

void pc_laplacian_apply(const struct pc_laplacian *laplacian, const pc_float4 *u,
                        pc_float4 *restrict product)
{
    const int *start = laplacian->neighbours.start, *others = laplacian->neighbours.items;
    for (int v = 0; v < laplacian->neighbours.count; v++) {
        pc_float4 sum = {0};
        for (int e = start[v]; e < start[v + 1]; e++)
            sum += laplacian->weights[e] * (u[v] - u[others[e]]);
        product[v] = sum;
    }
}

/* Each edge is met from both its ends, and each time adds to both of its entries. */
void pc_laplacian_add_to(const struct pc_laplacian *laplacian, float factor,
                         struct pc_sparse *matrix)
{
    const struct pc_csr *neighbours = &laplacian->neighbours;
    for (int v = 0; v < neighbours->count; v++)
        for (int e = neighbours->start[v]; e < neighbours->start[v + 1]; e++) {
            double weight = factor * laplacian->weights[e];
            pc_sparse_add(matrix, v, v, weight);
            pc_sparse_add(matrix, v, neighbours->items[e], -weight / 2);
        }
}

void pc_mesh_smooth_values(const struct pc_mesh *mesh, int sweeps, pc_vec3 *values)
{
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(mesh, &neighbours);
    for (int sweep = 0; sweep < sweeps; sweep++)
        for (int v = 0; v < mesh->vertex_count; v++) {
            int count = pc_csr_row_size(&neighbours, v);
            pc_vec3 sum = pc_scale(values[v], (float)count + 1);
            for (int i = neighbours.start[v]; i < neighbours.start[v + 1]; i++)
                sum = pc_add(sum, values[neighbours.items[i]]);
            values[v] = pc_scale(sum, 1 / (float)(2 * count + 1));
        }
    pc_csr_free(&neighbours);
}
