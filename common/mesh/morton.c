#include "mesh/morton.h"

#include "base/memory.h"
#include "math/csr.h"

enum { AXIS_BITS = PC_RADIX_BITS, CELLS = 1 << AXIS_BITS };

/* The cell along one axis, with two zeros after each bit. */
static uint32_t spread_cell(float position)
{
    uint32_t bits = (uint32_t)pc_clampf(position, 0, CELLS - 1);
    bits = (bits | bits << 16) & 0x030000ff;
    bits = (bits | bits << 8) & 0x0300f00f;
    bits = (bits | bits << 4) & 0x030c30c3;
    return (bits | bits << 2) & 0x09249249;
}

void pc_sort_by_digit(const uint64_t *from, uint64_t *to, int count, int shift)
{
    int start[CELLS + 1] = {0};
    for (int i = 0; i < count; i++)
        start[(from[i] >> shift) % CELLS + 1]++;
    for (int digit = 0; digit < CELLS; digit++)
        start[digit + 1] += start[digit];
    for (int i = 0; i < count; i++)
        to[start[(from[i] >> shift) % CELLS]++] = from[i];
}

uint64_t *pc_morton_keys(const pc_vec3 *points, int count)
{
    pc_box box = pc_box_of(points, count);
    pc_vec3 size = pc_sub(box.high, box.low);
    float scale = CELLS / pc_maxf(size.x, pc_maxf(size.y, size.z));
    uint64_t *keys = PC_NEW(uint64_t, count), *spare = PC_NEW(uint64_t, count);
    for (int i = 0; i < count; i++) {
        pc_vec3 cell = pc_scale(pc_sub(points[i], box.low), scale);
        uint64_t code = spread_cell(cell.x) | spread_cell(cell.y) << 1 | spread_cell(cell.z) << 2;
        spare[i] = code << 32 | (uint64_t)i;
    }
    pc_sort_by_digit(spare, keys, count, 32);
    pc_sort_by_digit(keys, spare, count, 32 + AXIS_BITS);
    pc_sort_by_digit(spare, keys, count, 32 + 2 * AXIS_BITS);
    free(spare);
    return keys;
}

int *pc_morton_order(const pc_vec3 *points, int count)
{
    uint64_t *keys = pc_morton_keys(points, count);
    int *order = PC_NEW(int, count);
    for (int i = 0; i < count; i++)
        order[i] = (int)(uint32_t)keys[i];
    free(keys);
    return order;
}

int pc_morton_split(const uint64_t *keys, int first, int end)
{
    int low = first, high = end - 1, bit = 63 - __builtin_clzll(keys[low] ^ keys[high]);
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(keys[middle] >> bit & 1 ? &high : &low) = middle;
    }
    return high;
}

void pc_mesh_morton_sort(struct pc_mesh *mesh)
{
    struct pc_mesh old = {0};
    mesh->has_normals = mesh->has_colours = mesh->has_uvs = mesh->has_polygons = false;
    pc_mesh_copy(&old, mesh);
    uint64_t *keys = pc_morton_keys(old.positions, old.vertex_count);
    int *number = PC_NEW(int, old.vertex_count), *first = PC_NEW(int, old.triangle_count);
    for (int v = 0; v < old.vertex_count; v++) {
        mesh->positions[v] = old.positions[(uint32_t)keys[v]];
        number[(uint32_t)keys[v]] = v;
    }
    for (int t = 0; t < old.triangle_count; t++) {
        int *corner = old.triangles[t].corner;
        for (int c = 0; c < 3; c++)
            corner[c] = number[corner[c]];
        first[t] = pc_min(corner[0], pc_min(corner[1], corner[2]));
    }
    struct pc_csr by_first = {0};
    pc_csr_from_keys(&by_first, old.vertex_count, first, old.triangle_count);
    for (int t = 0; t < old.triangle_count; t++)
        mesh->triangles[t] = old.triangles[by_first.items[t]];
    pc_csr_free(&by_first);
    pc_mesh_free(&old);
    PC_FREE(keys, number, first);
}
