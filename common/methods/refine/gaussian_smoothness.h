/* The regularisation term: displacements should be alike within a few edges of one another. */
#pragma once

#include "mesh/mesh.h"

/* Starts zeroed. Each two neighbours are listed once. */
struct pc_smoothness {
    int count;
    struct pc_smoothness_link {
        int first, second;
        float weight;
    } * links;
};

/* A vertex's neighbours are those fewer than `edges` away, where the weight is not yet 0. */
void pc_smoothness_build(struct pc_smoothness *smoothness, const struct pc_mesh *mesh, int edges);
void pc_smoothness_free(struct pc_smoothness *smoothness);

/* Returns `weight` times the term, and adds as much of its gradient. */
double pc_smoothness_add(const struct pc_smoothness *smoothness, float weight, const float *k,
                         float *gradient);
