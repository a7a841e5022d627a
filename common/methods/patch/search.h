/* The search for each patch's motion: propagation from neighbours and random sampling, as in
 * PatchMatch. */
#pragma once

#include "methods/patch/grids.h"

struct pc_patch_search {
    const struct pc_grids *grids;
    const struct pc_csr *neighbours;
    pc_vec3 *moves; /* from each vertex to its patch's best place so far */
    float *errors;  /* there; INFINITY if the patch has found none */
    bool *is_done;  /* in this iteration */
    int *done_neighbours;
    float *best_neighbour_error; /* the least error among those */
    struct pc_queued_patch *queue;
    struct pc_csr colours; /* a graph colouring: no two patches of a set are neighbours */
};

void pc_patch_search_init(struct pc_patch_search *search, const struct pc_grids *grids);
void pc_patch_search_free(struct pc_patch_search *search);

/* Cooperative optimisation. Its random numbers depend on the frame alone. The first takes the
 * patches one by one, in the paper's order. The second takes each colour's in parallel, and skips
 * those that already match. */
void pc_search_in_order(struct pc_patch_search *search, int frame);
void pc_search_by_colour(struct pc_patch_search *search, int frame);

/* The paper's baseline: each patch descends its own gradient. */
void pc_search_by_descent(struct pc_patch_search *search);

/* Equation 4: the weight of a match with this error. */
static inline float pc_match_weight(const struct pc_patch_params *params, float error)
{
    return pc_clampf(0.5F - (error - params->threshold) / (2 * params->ramp), 0, 1);
}

/* True if a move is within q_lim. */
static inline bool pc_move_is_allowed(const struct pc_patch_params *params, pc_vec3 move)
{
    return pc_maxf(pc_maxf(fabsf(move.x), fabsf(move.y)), fabsf(move.z)) <=
           params->limit * params->spacing;
}
