#include "mesh/weld.h"

#include "base/memory.h"
#include "math/key_table.h"

static uint64_t bits_of(float value)
{
    uint32_t bits;
    value += 0.0F; /* -0 becomes 0 */
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

void pc_mesh_weld(const struct pc_mesh *mesh, struct pc_mesh *welded, int *welded_vertex)
{
    struct pc_key_table columns = {0}, places = {0}; /* 96 bits take two steps */
    pc_key_table_clear(&columns);
    pc_key_table_clear(&places);
    pc_mesh_copy(welded, mesh);
    welded->has_normals = welded->has_uvs = false;
    welded->vertex_count = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 p = mesh->positions[v];
        int column = pc_key_number(&columns, bits_of(p.x) << 32 | bits_of(p.y));
        int to = welded_vertex[v] = pc_key_number(&places, (uint64_t)column << 32 | bits_of(p.z));
        if (to < welded->vertex_count)
            continue;
        welded->positions[welded->vertex_count++] = p;
        if (mesh->has_colours)
            welded->colours[to] = mesh->colours[v];
    }
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            welded->triangles[t].corner[c] = welded_vertex[mesh->triangles[t].corner[c]];
    pc_key_table_free(&columns);
    pc_key_table_free(&places);
}
