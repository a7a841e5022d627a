#include "methods/refine/triangle_batches.h"

#include "base/limits.h"
#include "base/memory.h"
#include "mesh/morton.h"

/* An entry holds a triangle's side, under that its cameras, and at the bottom its number. */
enum { VIEWS_SHIFT = 28, SIDE_SHIFT = 60, MAX_SIDE = 12 };
_Static_assert(PC_MAX_TRIANGLES <= 1 << VIEWS_SHIFT, "");

/* Triangles that are alike stay in this order, for the pictures' sake in the cache. */
static int *find_morton_order(const struct pc_mesh *mesh)
{
    pc_vec3 *corners = PC_NEW(pc_vec3, mesh->triangle_count);
    for (int t = 0; t < mesh->triangle_count; t++)
        corners[t] = mesh->positions[mesh->triangles[t].corner[0]];
    int *order = pc_morton_order(corners, mesh->triangle_count);
    free(corners);
    return order;
}

static void allocate(struct pc_triangle_batches *batches, const struct pc_mesh *mesh)
{
    batches->count = pc_padded(mesh->triangle_count);
    batches->triangles = PC_NEW(int32_t, batches->count);
    batches->sides = PC_NEW(float, batches->count);
    batches->views = PC_NEW(pc_camera_bits, batches->count / PC_MAX_LANES);
    batches->morton_order = find_morton_order(mesh);
    batches->entries = PC_NEW(uint64_t, 2 * mesh->triangle_count); /* half is for the sort */
}

void pc_batch_triangles(struct pc_triangle_batches *batches, const struct pc_displacement_map *map,
                        const pc_camera_bits *seen_by, float spacing)
{
    const struct pc_mesh *mesh = &map->mesh;
    int count = mesh->triangle_count;
    if (!batches->count)
        allocate(batches, mesh);
    float per_area = 0.5F / pc_square(spacing * map->unit);
    uint64_t *entries = batches->entries, *spare = entries + count, used_bits = 0;
    for (int i = 0; i < count; i++) {
        pc_triangle triangle = mesh->triangles[batches->morton_order[i]];
        uint64_t views =
            seen_by[triangle.corner[0]] & seen_by[triangle.corner[1]] & seen_by[triangle.corner[2]];
        float samples = pc_length(pc_triangle_normal(mesh->positions, triangle)) * per_area;
        uint64_t side = (uint32_t)pc_clampf(sqrtf(samples) + 0.5F, 1, MAX_SIDE);
        used_bits |= entries[i] =
            views << VIEWS_SHIFT | side << SIDE_SHIFT | (uint64_t)batches->morton_order[i];
    }
    for (int shift = VIEWS_SHIFT; shift < 64; shift += PC_RADIX_BITS) {
        if ((used_bits >> shift) % (1 << PC_RADIX_BITS) == 0)
            continue;
        uint64_t *from = entries;
        pc_sort_by_digit(from, entries = spare, count, shift);
        spare = from;
    }

    PC_ZERO(batches->views, batches->count / PC_MAX_LANES);
    for (int i = 0; i < batches->count; i++) {
        uint64_t entry = entries[pc_min(i, count - 1)];
        batches->triangles[i] = (int32_t)(entry % (1 << VIEWS_SHIFT));
        batches->sides[i] = (float)(int)(entry >> SIDE_SHIFT);
        batches->views[i / PC_MAX_LANES] |= (pc_camera_bits)(entry >> VIEWS_SHIFT);
    }
}

void pc_triangle_batches_free(struct pc_triangle_batches *batches)
{
    PC_FREE(batches->triangles, batches->sides, batches->views, batches->morton_order,
            batches->entries);
}
