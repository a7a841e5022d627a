#include "math/lanes3.h"
#include "methods/track/nearest.h"

struct points {
    pc_lanes3 position, normal, colour;
};

/* Squared; infinite if the normals are not compatible. */
static PC_INLINE pc_floats distance_to(const struct points *points, const struct pc_surfel *surfel,
                                       struct pc_match_metric metric)
{
    pc_lanes3 offset = pc_sub3(points->position, pc_splat3(surfel->position));
    pc_floats distance = pc_dot3(offset, offset);
    if (metric.colour_weight > 0) {
        offset = pc_sub3(points->colour, pc_splat3(surfel->colour));
        distance += metric.colour_weight * pc_dot3(offset, offset);
    }
    pc_floats cosine = pc_dot3(points->normal, pc_splat3(surfel->normal));
    return pc_select(pc_less(pc_splat(metric.least_cosine), cosine), distance, pc_splat(INFINITY));
}

static inline void keep_nearer(pc_floats *least, pc_ints *best, pc_floats distance, pc_ints index)
{
    *best = pc_select_ints(pc_less(distance, *least), index, *best);
    *least = pc_lanes_min(distance, *least);
}

void PC_KERNEL(pc_find_nearest)(const struct pc_surfel *queries, int query_count,
                                const struct pc_surfel *candidates, int candidate_count,
                                struct pc_match_metric metric, int32_t *nearest, float *distances)
{
    for (int first = 0; first < query_count; first += PC_LANES) {
        pc_vec3 positions[PC_LANES], normals[PC_LANES], colours[PC_LANES];
        for (int i = 0; i < PC_LANES; i++) {
            const struct pc_surfel *query = &queries[pc_min(first + i, query_count - 1)];
            positions[i] = query->position;
            normals[i] = query->normal;
            colours[i] = query->colour;
        }
        const struct points points = {pc_load3(positions), pc_load3(normals), pc_load3(colours)};
        pc_floats least = pc_splat(INFINITY);
        pc_ints best = pc_splat_int(-1);
        for (int c = 0; c < candidate_count; c++)
            keep_nearer(&least, &best, distance_to(&points, &candidates[c], metric),
                        pc_splat_int(c));
        pc_store_ints(&nearest[first], best);
        pc_store(&distances[first], least);
    }
}

/* A vector of the near points, from `start` on. */
static PC_INLINE void pair_lanes(const struct pc_pairing *job, int start, struct pc_pairs *pairs)
{
    const int32_t *near = &job->near[start];
    pc_ints index = pc_load_ints(near);
    int lane = start % PC_MAX_LANES;
    struct points points = {.position = pc_gather3(job->target->positions, near, 1),
                            .normal = pc_gather3(job->target->normals, near, 1)};
    if (job->metric.colour_weight > 0)
        points.colour = pc_gather3(job->target->colours, near, 1);
    pc_mask is_listed =
        pc_less(pc_to_floats(pc_lane_numbers()), pc_splat((float)(job->near_count - start)));
    points.position.x = pc_select(is_listed, points.position.x, pc_splat(INFINITY));

    pc_floats least = pc_splat(INFINITY);
    pc_ints best = pc_splat_int(0);
    for (int s = 0; s < job->size; s++) {
        pc_floats distance = distance_to(&points, &job->candidates[s], job->metric);
        keep_nearer(&least, &best, distance, pc_splat_int(s));
        struct pc_nearest_by_lane *own = &job->scratch[s];
        pc_floats own_least = pc_load(&own->distances[lane]);
        pc_ints own_best = pc_load_ints(&own->points[lane]);
        keep_nearer(&own_least, &own_best, distance, index);
        pc_store(&own->distances[lane], own_least);
        pc_store_ints(&own->points[lane], own_best);
    }
    for (int first = job->size; first < job->candidate_count; first += job->size)
        for (int s = 0; s < job->size; s++)
            keep_nearer(&least, &best,
                        distance_to(&points, &job->candidates[first + s], job->metric),
                        pc_splat_int(s));

    pc_mask is_paired = pc_at_most(least, pc_splat(job->reach * job->reach));
    if (!job->weigh_by_prediction) {
        pc_ints word = best * (int)(sizeof *job->candidates / sizeof(float));
        const pc_vec3 *first = &job->candidates->position;
        pc_lanes3 offset = pc_sub3(points.position, (pc_lanes3){pc_gather(&first->x, word),
                                                                pc_gather(&first->y, word),
                                                                pc_gather(&first->z, word)});
        least = pc_dot3(offset, offset);
    }
    pc_floats exponent = least * (-0.5F / (job->sigma * job->sigma));
    pc_floats density = job->peak * pc_lanes_exp(exponent);
    pc_ints bits;
    memcpy(&bits, &density, sizeof bits);
    int32_t densities[PC_LANES];
    pc_store_compressed(densities, is_paired, bits);
    pc_store(&pairs->densities[pairs->count], pc_floats_from_bits(pc_load_ints(densities)));
    pc_store_compressed(&pairs->points[pairs->count], is_paired, index);
    pc_store_compressed(&pairs->surfels[pairs->count], is_paired, best);
    pairs->count += __builtin_popcount(pc_mask_bits(is_paired));
}

static struct pc_nearest_point nearest_of(const struct pc_nearest_by_lane *own)
{
    float half[PC_MAX_LANES / 2], quarter[PC_MAX_LANES / 4];
#pragma omp simd
    for (int i = 0; i < PC_MAX_LANES / 2; i++)
        half[i] = pc_minf(own->distances[i], own->distances[i + PC_MAX_LANES / 2]);
#pragma omp simd
    for (int i = 0; i < PC_MAX_LANES / 4; i++)
        quarter[i] = pc_minf(half[i], half[i + PC_MAX_LANES / 4]);
    float least = pc_minf(pc_minf(quarter[0], quarter[2]), pc_minf(quarter[1], quarter[3]));
    unsigned lanes = 0;
    for (int i = 0; i < PC_MAX_LANES; i += PC_LANES)
        lanes |= pc_mask_bits(pc_at_most(pc_load(&own->distances[i]), pc_splat(least))) << i;
    int lane = __builtin_ctz(lanes | 1U << (PC_MAX_LANES - 1));
    return (struct pc_nearest_point){own->points[lane], least};
}

void PC_KERNEL(pc_pair_points)(const struct pc_pairing *job, struct pc_pairs *pairs,
                               struct pc_nearest_point *nearest)
{
    const struct pc_pairing own = *job; /* which no store can change */
    for (int s = 0; s < own.size; s++)
        for (int i = 0; i < PC_MAX_LANES; i += PC_LANES) {
            pc_store(&own.scratch[s].distances[i], pc_splat(INFINITY));
            pc_store_ints(&own.scratch[s].points[i], pc_splat_int(0));
        }
    pairs->count = 0;
    for (int start = 0; start < own.near_count && own.size > 0; start += PC_LANES)
        pair_lanes(&own, start, pairs);
    for (int s = 0; s < own.size; s++)
        nearest[s] = nearest_of(&own.scratch[s]);
}
