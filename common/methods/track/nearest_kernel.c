#include "math/lanes3.h"
#include "methods/track/nearest.h"

void PC_KERNEL(pc_find_within)(const struct pc_positions *positions, pc_vec3 centre, float radius,
                               int32_t *found, int *found_count)
{
    int count = 0;
    for (int i = 0; i < positions->count; i += PC_LANES) {
        pc_lanes3 p = {pc_load(&positions->x[i]), pc_load(&positions->y[i]),
                       pc_load(&positions->z[i])};
        pc_lanes3 offset = pc_sub3(p, pc_splat3(centre));
        pc_mask near = pc_less(pc_dot3(offset, offset), pc_splat(radius * radius));
        for (unsigned bits = pc_mask_bits(near); bits; bits &= bits - 1)
            found[count++] = i + __builtin_ctz(bits);
    }
    *found_count = count;
}

/* One vector member of a run of surfels; the last one stands in for any past `count`. */
static inline pc_lanes3 load_member(const struct pc_surfel *surfels, const int32_t *indices,
                                    int count, size_t offset)
{
    float x[PC_LANES], y[PC_LANES], z[PC_LANES];
    for (int i = 0; i < PC_LANES; i++) {
        const pc_vec3 *member =
            (const void *)((const char *)&surfels[indices[pc_min(i, count - 1)]] + offset);
        x[i] = member->x;
        y[i] = member->y;
        z[i] = member->z;
    }
    return (pc_lanes3){pc_load(x), pc_load(y), pc_load(z)};
}

void PC_KERNEL(pc_find_nearest)(const struct pc_surfel *surfels, const int32_t *queries,
                                int query_count, const struct pc_surfel *candidates,
                                int candidate_count, struct pc_match_metric metric,
                                int32_t *nearest, float *distances)
{
    bool coloured = metric.colour_weight > 0;
    for (int i = 0; i < query_count; i += PC_LANES) {
        int left = query_count - i;
        pc_lanes3 position =
            load_member(surfels, &queries[i], left, offsetof(struct pc_surfel, position));
        pc_lanes3 normal =
            load_member(surfels, &queries[i], left, offsetof(struct pc_surfel, normal));
        pc_lanes3 colour =
            coloured ? load_member(surfels, &queries[i], left, offsetof(struct pc_surfel, colour))
                     : normal;
        pc_floats least = pc_splat(INFINITY);
        pc_ints best = pc_splat_int(-1);
        for (int c = 0; c < candidate_count; c++) {
            pc_lanes3 offset = pc_sub3(position, pc_splat3(candidates[c].position));
            pc_floats distance = pc_dot3(offset, offset);
            if (coloured) {
                offset = pc_sub3(colour, pc_splat3(candidates[c].colour));
                distance += metric.colour_weight * pc_dot3(offset, offset);
            }
            pc_floats cosine = pc_dot3(normal, pc_splat3(candidates[c].normal));
            distance = pc_select(pc_less(pc_splat(metric.least_cosine), cosine), distance,
                                 pc_splat(INFINITY));
            best = pc_select_ints(pc_less(distance, least), pc_splat_int(c), best);
            least = pc_lanes_min(distance, least);
        }
        pc_store_ints(&nearest[i], best);
        pc_store(&distances[i], least);
    }
}
