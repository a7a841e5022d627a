/* The tracker's inner loops: the nearest point with a compatible normal, among a few. */
#pragma once

#include "methods/track/target.h"

struct pc_match_metric {
    float least_cosine;  /* between compatible normals */
    float colour_weight; /* squared metres for a squared unit of colour */
};

/* For each query, the nearest compatible candidate (-1 if there is none) and its squared distance.
 * Those two arrays are padded. */
PC_DECLARE_KERNEL(pc_find_nearest, const struct pc_surfel *queries, int query_count,
                  const struct pc_surfel *candidates, int candidate_count,
                  struct pc_match_metric metric, int32_t *nearest, float *distances);

/* A patch's pairs of a point and a surfel. The arrays have room for the near points, and
 * PC_MAX_LANES more. */
struct pc_pairs {
    int count;
    int32_t *points, *surfels; /* a surfel is counted from the patch's first */
    float *densities;
};

/* For a surfel, the nearest point so far in each lane. */
struct pc_nearest_by_lane {
    float distances[PC_MAX_LANES];
    int32_t points[PC_MAX_LANES];
};

struct pc_pairing {
    const struct pc_icp_target *target;
    const int32_t *near; /* from pc_find_within */
    int near_count;

    /* The patch's `size` surfels as they are posed, and then any number of predictions of them. */
    const struct pc_surfel *candidates;
    int size, candidate_count;

    struct pc_match_metric metric;
    float reach;              /* of a pair */
    float peak, sigma;        /* of the Gaussian */
    bool weigh_by_prediction; /* the Gaussian is on the candidate, and not on the posed surfel */
    struct pc_nearest_by_lane *scratch; /* for each surfel */
};

struct pc_nearest_point {
    int point;
    float distance; /* squared; infinite if no point is compatible */
};

/* Both ways at once. Finds the pairs, and the nearest point of each surfel. */
PC_DECLARE_KERNEL(pc_pair_points, const struct pc_pairing *job, struct pc_pairs *pairs,
                  struct pc_nearest_point *nearest);
