#include "mesh/topology.h"

#include "base/memory.h"

/* The vertex `steps` further round the triangle of a corner. */
static int vertex_after(const struct pc_mesh *mesh, int corner, int steps)
{
    return mesh->triangles[corner / 3].corner[(corner + steps) % 3];
}

void pc_mesh_corners(const struct pc_mesh *mesh, struct pc_csr *corners)
{
    pc_csr_from_keys(corners, mesh->vertex_count, (const int *)mesh->triangles,
                     3 * mesh->triangle_count);
}

void pc_mesh_neighbours(const struct pc_mesh *mesh, struct pc_csr *neighbours)
{
    struct pc_csr corners = {0};
    pc_mesh_corners(mesh, &corners);
    neighbours->count = mesh->vertex_count;
    PC_RESERVE(neighbours->start, mesh->vertex_count + 1);
    PC_RESERVE(neighbours->items, 6 * mesh->triangle_count);
    int *listed_by = PC_NEW(int, mesh->vertex_count), count = 0; /* a vertex, plus one */
    for (int v = 0; v < mesh->vertex_count; v++) {
        neighbours->start[v] = count;
        listed_by[v] = v + 1;
        for (int i = corners.start[v]; i < corners.start[v + 1]; i++)
            for (int steps = 1; steps < 3; steps++) {
                int other = vertex_after(mesh, corners.items[i], steps);
                if (listed_by[other] != v + 1)
                    neighbours->items[count++] = other;
                listed_by[other] = v + 1;
            }
    }
    neighbours->start[mesh->vertex_count] = count;
    free(listed_by);
    pc_csr_free(&corners);
}

static int find_root(int *parent, int v)
{
    while (parent[v] != v)
        v = parent[v] = parent[parent[v]];
    return v;
}

/* Union-find. A first pass without branches hands the least numbers on, and leaves few unions. */
int pc_mesh_components(const struct pc_mesh *mesh, int *component_of_vertex)
{
    int *parent = component_of_vertex, count = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        parent[v] = v;
    const pc_triangle *end = mesh->triangles + mesh->triangle_count;
    for (const pc_triangle *t = mesh->triangles; t < end; t++) {
        int *a = &parent[t->corner[0]], *b = &parent[t->corner[1]], *c = &parent[t->corner[2]];
        *a = *b = *c = pc_min(*a, pc_min(*b, *c));
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        parent[v] = parent[parent[v]];
    for (const pc_triangle *t = mesh->triangles; t < end; t++)
        for (int c = 1; c < 3; c++)
            if (parent[t->corner[0]] != parent[t->corner[c]]) {
                int a = find_root(parent, t->corner[0]), b = find_root(parent, t->corner[c]);
                parent[t->corner[0]] = parent[t->corner[c]] = parent[pc_max(a, b)] = pc_min(a, b);
            }
    /* A parent comes before its child, so it already holds its component's number. */
    for (int v = 0; v < mesh->vertex_count; v++)
        component_of_vertex[v] = parent[v] == v ? count++ : component_of_vertex[parent[v]];
    return count;
}

float pc_mesh_largest_component(const struct pc_mesh *mesh, const float *weights)
{
    int *components = PC_NEW(int, mesh->vertex_count);
    double *sums = PC_NEW(double, pc_mesh_components(mesh, components)), largest = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        largest = fmax(largest, sums[components[v]] += weights ? weights[v] : 1);
    PC_FREE(components, sums);
    return (float)largest;
}

/* Sums a hash of each edge less that of its reverse: a border leaves zero once in 2^64. */
bool pc_mesh_is_closed(const struct pc_mesh *mesh)
{
    uint64_t sum = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int a = mesh->triangles[t].corner[c], b = mesh->triangles[t].corner[(c + 1) % 3];
            uint64_t hash =
                ((uint64_t)pc_min(a, b) << 32 | (uint64_t)pc_max(a, b)) * 0x9e3779b97f4a7c15U;
            sum += (hash ^ hash >> 32) * (uint64_t)((a < b) - (a > b));
        }
    return mesh->triangle_count > 0 && sum == 0;
}

/* Walks across the edges at a vertex, and must return to the first triangle just after the last. */
static bool is_one_closed_fan(const struct pc_mesh *mesh, const int *corners, int count)
{
    int at = 0;
    for (int step = 1; step <= count; step++) {
        int shared = vertex_after(mesh, corners[at], 2), matches = 0;
        for (int i = 0; i < count; i++)
            if (vertex_after(mesh, corners[i], 1) == shared) {
                at = i;
                matches++;
            }
        if (matches != 1 || (at == 0) != (step == count))
            return false;
    }
    return count >= 3;
}

bool pc_mesh_is_closed_manifold(const struct pc_mesh *mesh)
{
    struct pc_csr corners = {0};
    pc_mesh_corners(mesh, &corners);
    bool closed = mesh->triangle_count > 0;
    for (int v = 0; closed && v < mesh->vertex_count; v++)
        closed =
            is_one_closed_fan(mesh, &corners.items[corners.start[v]], pc_csr_row_size(&corners, v));
    pc_csr_free(&corners);
    return closed;
}
