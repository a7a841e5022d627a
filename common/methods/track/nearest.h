/* The tracker's inner loop: the nearest point with a compatible normal, among a few. */
#pragma once

#include "base/machine.h"
#include "methods/track/surfels.h"

/* Positions as one array for each axis, padded with points at infinity. */
struct pc_positions {
    int count;
    float *x, *y, *z;
};

/* Lists the positions within `radius` of `centre`. `found` has room for all, padded. */
PC_DECLARE_KERNEL(pc_find_within, const struct pc_positions *positions, pc_vec3 centre,
                  float radius, int32_t *found, int *found_count);

struct pc_match_metric {
    float least_cosine;  /* between compatible normals */
    float colour_weight; /* squared metres for a squared unit of colour */
};

/* For each query surfels[queries[i]], the nearest compatible candidate (-1 if there is none) and
 * its squared distance. The three arrays are padded. */
PC_DECLARE_KERNEL(pc_find_nearest, const struct pc_surfel *surfels, const int32_t *queries,
                  int query_count, const struct pc_surfel *candidates, int candidate_count,
                  struct pc_match_metric metric, int32_t *nearest, float *distances);
