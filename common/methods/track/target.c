#include "methods/track/target.h"

#include "base/memory.h"
#include "mesh/morton.h"

static void sort_surfels(struct pc_icp_target *target)
{
    int count = target->surfels.count;
    struct pc_surfel *unsorted = PC_NEW(struct pc_surfel, count);
    PC_COPY(unsorted, target->surfels.items, count);
    PC_RESERVE(target->positions, count);
    PC_RESERVE(target->normals, count);
    PC_RESERVE(target->colours, count);
    for (int i = 0; i < count; i++)
        target->positions[i] = unsorted[i].position;
    int *order = pc_morton_order(target->positions, count);
    for (int i = 0; i < count; i++) {
        struct pc_surfel surfel = target->surfels.items[i] = unsorted[order[i]];
        target->positions[i] = surfel.position;
        target->normals[i] = surfel.normal;
        target->colours[i] = surfel.colour;
    }
    PC_FREE(unsorted, order);
}

static void scatter(float *x, ptrdiff_t stride, pc_vec3 value)
{
    x[0] = value.x;
    x[stride] = value.y;
    x[2 * stride] = value.z;
}

void pc_icp_target_set(struct pc_icp_target *target, const struct pc_mesh *mesh, const float *areas,
                       float spacing)
{
    pc_make_surfels(&target->surfels, mesh, areas, NULL, spacing);
    int count = target->surfels.count;
    sort_surfels(target);
    target->pack_count = pc_padded(count) / PC_MAX_LANES;
    int stride = pc_padded(target->pack_count);
    PC_RESERVE(target->packs, 3 * pc_padded(count));
    PC_RESERVE(target->lows, 3 * stride);
    PC_RESERVE(target->highs, 3 * stride);
    PC_RESERVE(target->evidence, count);
    PC_RESERVE(target->inlier_posterior, count);
    for (int i = 0; i < pc_padded(count); i++)
        scatter(&target->packs[3 * i - 2 * (i % PC_MAX_LANES)], PC_MAX_LANES,
                i < count ? target->positions[i] : PC_EMPTY_BOX.low);
    for (int p = 0, first = 0; p < stride; p++, first += PC_MAX_LANES) {
        pc_box box = first < count
                         ? pc_box_of(&target->positions[first], pc_min(count - first, PC_MAX_LANES))
                         : PC_EMPTY_BOX;
        scatter(&target->lows[p], stride, box.low);
        scatter(&target->highs[p], stride, box.high);
    }
    pc_box whole = pc_box_of(target->positions, count);
    pc_vec3 size = count ? pc_sub(whole.high, whole.low) : (pc_vec3){0};
    target->volume = (size.x + spacing) * (size.y + spacing) * (size.z + spacing);
}

void pc_icp_target_free(struct pc_icp_target *target)
{
    pc_surfels_free(&target->surfels);
    PC_FREE(target->positions, target->normals, target->colours, target->packs, target->lows,
            target->highs, target->evidence, target->inlier_posterior);
}
