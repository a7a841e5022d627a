#include "methods/track/target.h"

#include "base/memory.h"
#include "mesh/morton.h"

static void sort_surfels(struct pc_surfels *surfels)
{
    struct pc_surfel *unsorted = PC_NEW(struct pc_surfel, surfels->count);
    pc_vec3 *positions = PC_NEW(pc_vec3, surfels->count);
    PC_COPY(unsorted, surfels->items, surfels->count);
    for (int i = 0; i < surfels->count; i++)
        positions[i] = unsorted[i].position;
    uint64_t *keys = pc_morton_keys(positions, surfels->count);
    for (int i = 0; i < surfels->count; i++)
        surfels->items[i] = unsorted[(uint32_t)keys[i]];
    PC_FREE(unsorted, positions, keys);
}

static void scatter(float *x, ptrdiff_t stride, pc_vec3 value)
{
    x[0] = value.x;
    x[stride] = value.y;
    x[2 * stride] = value.z;
}

/* Returns its box. */
static pc_box fill_pack(struct pc_point_pack *pack, const struct pc_surfel *surfels, int count)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < PC_MAX_LANES; i++) {
        struct pc_surfel surfel =
            i < count ? surfels[i] : (struct pc_surfel){.position = PC_EMPTY_BOX.low};
        scatter(&pack->positions[i], PC_MAX_LANES, surfel.position);
        scatter(&pack->normals[i], PC_MAX_LANES, surfel.normal);
        scatter(&pack->colours[i], PC_MAX_LANES, surfel.colour);
        box = i < count ? pc_box_with(box, surfel.position) : box;
    }
    return box;
}

void pc_icp_target_set(struct pc_icp_target *target, const struct pc_mesh *mesh, const float *areas,
                       float spacing)
{
    pc_make_surfels(&target->surfels, mesh, areas, NULL, spacing);
    int count = target->surfels.count;
    sort_surfels(&target->surfels);
    target->pack_count = pc_padded(count) / PC_MAX_LANES;
    int stride = pc_padded(target->pack_count);
    PC_RESERVE(target->packs, target->pack_count);
    PC_RESERVE(target->lows, 3 * stride);
    PC_RESERVE(target->highs, 3 * stride);
    PC_RESERVE(target->evidence, pc_padded(count));
    PC_RESERVE(target->inlier_posterior, count);
    pc_box whole = PC_EMPTY_BOX;
    for (int p = 0; p < stride; p++) {
        pc_box box = PC_EMPTY_BOX;
        if (p < target->pack_count) {
            int first = p * PC_MAX_LANES;
            box = fill_pack(&target->packs[p], &target->surfels.items[first], count - first);
            whole = pc_box_with(pc_box_with(whole, box.low), box.high);
        }
        scatter(&target->lows[p], stride, box.low);
        scatter(&target->highs[p], stride, box.high);
    }
    pc_vec3 size = count ? pc_sub(whole.high, whole.low) : (pc_vec3){0};
    target->volume = (size.x + spacing) * (size.y + spacing) * (size.z + spacing);
}

void pc_icp_target_free(struct pc_icp_target *target)
{
    pc_surfels_free(&target->surfels);
    PC_FREE(target->packs, target->lows, target->highs, target->evidence, target->inlier_posterior);
}
