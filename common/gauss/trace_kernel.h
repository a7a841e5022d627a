/* What gauss/trace.c and its kernel share. */
#pragma once

#include "gauss/trace.h"

/* A Gaussian relative to one camera. */
struct pc_view_blob {
    pc_vec3 offset; /* from the camera */
    float sigma, inverse_sigma;
    float depth; /* the optical depth through its middle */
    float reach; /* negative if it is left out */
    float share;
    pc_vec3 colour;
};

/* Sums for one Gaussian. Each ray of a tile has its own, so that no kernel adds across lanes. */
enum { PC_BY_X, PC_BY_Y, PC_BY_Z, PC_BY_SIGMA, PC_BY_LOG_DEPTH };
enum { PC_BY_COLOUR = PC_BY_LOG_DEPTH + 1, PC_SEEN = PC_BY_COLOUR + 3, PC_OWN_ENERGY, PC_SUMS };
struct pc_blob_sums {
    float of[PC_SUMS][PC_TILE_RAYS];
};

/* A Gaussian along the rays of one vector, in the symbols of the derivation. */
struct pc_ray_blob {
    float t[PC_MAX_LANES], m[PC_MAX_LANES];
    float by_t[PC_MAX_LANES], by_m[PC_MAX_LANES], by_sigma[PC_MAX_LANES];
    float z[PC_MAX_LANES], cdf[PC_MAX_LANES], extinction[PC_MAX_LANES]; /* at the current sample */
    float sigma, inverse_sigma;
};

struct pc_trace_chunk {
    int *hits; /* the Gaussians that the current tile intersects */
    int hit_count;
    struct pc_ray_blob *ray_blobs; /* for each of those */
    struct pc_blob_sums *sums;     /* for each Gaussian, valid once it is touched */
    bool *touched;
    float (*totals)[PC_SUMS]; /* the same, added over the rays */
    double energy;
};

struct pc_trace_job {
    const struct pc_trace_params *params;
    const struct pc_view_blob *view_blobs;
    float sample_weights[2 * PC_FARTHEST_SAMPLE + 1]; /* from the first sample on */
    bool wants_gradient;
};

/* Fills an energy, and for the photo energy a radiance, for each ray of the tile. */
PC_DECLARE_KERNEL(pc_trace_kernel, const struct pc_trace_job *job, const struct pc_tile *tile,
                  struct pc_trace_chunk *chunk, float *energies, pc_vec3 *radiances);
