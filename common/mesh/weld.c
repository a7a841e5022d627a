#include "mesh/weld.h"

#include "base/memory.h"

static uint64_t bits_of(float value)
{
    uint32_t bits;
    value += 0.0F; /* -0 becomes 0 */
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static bool is_same_place(pc_vec3 a, pc_vec3 b)
{
    return bits_of(a.x) == bits_of(b.x) && bits_of(a.y) == bits_of(b.y) &&
           bits_of(a.z) == bits_of(b.z);
}

static size_t hash_of(pc_vec3 p)
{
    const uint64_t odd = 0x9e3779b97f4a7c15U;
    uint64_t hash = (bits_of(p.x) << 32 | bits_of(p.y)) * odd;
    hash = (hash ^ hash >> 32 ^ bits_of(p.z)) * odd;
    return (size_t)(hash >> 32);
}

void pc_mesh_weld(const struct pc_mesh *mesh, struct pc_mesh *welded, int *welded_vertex)
{
    size_t size = 1;
    while (size < 4 * (size_t)mesh->vertex_count)
        size *= 2;
    int *table = PC_NEW(int, size); /* open addressing; a slot holds a welded vertex plus one */
    pc_mesh_copy(welded, mesh);
    welded->has_normals = welded->has_uvs = false;
    welded->vertex_count = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 p = mesh->positions[v];
        size_t slot = hash_of(p) & (size - 1);
        while (table[slot] && !is_same_place(welded->positions[table[slot] - 1], p))
            slot = (slot + 1) & (size - 1);
        if (!table[slot]) {
            if (mesh->has_colours)
                welded->colours[welded->vertex_count] = mesh->colours[v];
            welded->positions[welded->vertex_count] = p;
            table[slot] = ++welded->vertex_count;
        }
        welded_vertex[v] = table[slot] - 1;
    }
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            welded->triangles[t].corner[c] = welded_vertex[mesh->triangles[t].corner[c]];
    free(table);
}
