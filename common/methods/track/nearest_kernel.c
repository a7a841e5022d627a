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

static inline void keep_nearer(pc_floats *least, pc_ints *best, pc_floats distance, int index)
{
    *best = pc_select_ints(pc_less(distance, *least), pc_splat_int(index), *best);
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
            keep_nearer(&least, &best, distance_to(&points, &candidates[c], metric), c);
        pc_store_ints(&nearest[first], best);
        pc_store(&distances[first], least);
    }
}

/* The lanes of a pack from `lane` on. Returns a bit for each that has a pair. */
static PC_INLINE unsigned pair_lanes(const struct pc_pairing *job, struct pc_pack_selection near,
                                     int lane, struct pc_pair_pack *pairs)
{
    const struct pc_point_pack *pack = &job->target->packs[near.pack];
    const struct points points = {pc_load3_soa(&pack->positions[lane], PC_MAX_LANES),
                                  pc_load3_soa(&pack->normals[lane], PC_MAX_LANES),
                                  pc_load3_soa(&pack->colours[lane], PC_MAX_LANES)};
    pc_floats least = pc_splat(INFINITY);
    pc_ints best = pc_splat_int(0);
    for (int s = 0; s < job->size; s++) {
        pc_floats distance = distance_to(&points, &job->candidates[s], job->metric);
        keep_nearer(&least, &best, distance, s);
        struct pc_nearest_by_lane *own = &job->scratch[s];
        pc_floats own_least = pc_load(&own->distances[lane]);
        pc_ints own_best = pc_load_ints(&own->packs[lane]);
        keep_nearer(&own_least, &own_best, distance, near.pack);
        pc_store(&own->distances[lane], own_least);
        pc_store_ints(&own->packs[lane], own_best);
    }
    for (int first = job->size; first < job->candidate_count; first += job->size)
        for (int s = 0; s < job->size; s++)
            keep_nearer(&least, &best,
                        distance_to(&points, &job->candidates[first + s], job->metric), s);

    pc_ints is_near = (pc_splat_int((int32_t)near.lanes) >> (pc_lane_numbers() + lane)) & 1;
    pc_mask is_paired = pc_at_most(least, pc_splat(job->reach * job->reach)) &
                        pc_less(pc_splat(0), pc_to_floats(is_near));
    if (!job->weigh_by_prediction) {
        pc_ints word = best * (int)(sizeof *job->candidates / sizeof(float));
        const pc_vec3 *first = &job->candidates->position;
        pc_lanes3 offset = pc_sub3(points.position, (pc_lanes3){pc_gather(&first->x, word),
                                                                pc_gather(&first->y, word),
                                                                pc_gather(&first->z, word)});
        least = pc_dot3(offset, offset);
    }
    pc_floats exponent = least * (-0.5F / (job->sigma * job->sigma));
    pc_store(&pairs->densities[lane],
             pc_select(is_paired, job->peak * pc_lanes_exp(exponent), pc_splat(0)));
    pc_store_ints(&pairs->surfels[lane], best);
    return pc_mask_bits(is_paired);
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
    return (struct pc_nearest_point){own->packs[lane] * PC_MAX_LANES + lane, least};
}

void PC_KERNEL(pc_pair_points)(const struct pc_pairing *job, struct pc_pair_pack *pairs,
                               struct pc_nearest_point *nearest)
{
    const struct pc_pairing own = *job; /* which no store can change */
    for (int s = 0; s < own.size; s++)
        for (int i = 0; i < PC_MAX_LANES; i += PC_LANES) {
            pc_store(&own.scratch[s].distances[i], pc_splat(INFINITY));
            pc_store_ints(&own.scratch[s].packs[i], pc_splat_int(0));
        }
    for (int p = 0; p < own.near_count; p++) {
        unsigned paired = 0;
        for (int i = 0; i < PC_MAX_LANES; i += PC_LANES)
            paired |= pair_lanes(&own, own.near[p], i, &pairs[p]) << i;
        pairs[p].points = (struct pc_pack_selection){own.near[p].pack, paired};
    }
    for (int s = 0; s < own.size; s++)
        nearest[s] = nearest_of(&own.scratch[s]);
}
