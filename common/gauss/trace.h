/* Differentiable volume rendering of a medium: the picture, the two energies of Rhodin and others
 * (2015), and their gradients by every parameter of every Gaussian, which gauss/trace_kernel.c
 * derives.
 *
 * A Gaussian whose middle is within its reach of the camera's plane, or behind it, is left out. */
#pragma once

#include "gauss/medium.h"
#include "gauss/rays.h"

enum pc_energy {
    /* Equation 10: the sum over rays of weight |radiance - colour|^2. */
    PC_ENERGY_PHOTO,
    /* Equation 11: the sum over rays and Gaussians of weight visibility d. With e the distance
     * between their colours in units of `tolerance`, d = (e^2 - 1) / (e^2 + 1). A match is
     * negative, or else the body would gain by hiding. */
    PC_ENERGY_MATCH,
};

struct pc_trace_params {
    enum pc_energy energy;
    struct pc_ray_samples samples;
    float cutoff;       /* this optical depth is taken off each Gaussian's, which ends its reach */
    pc_vec3 background; /* in the radiance, for the light that gets through */
    float tolerance;

    /* If not NULL, the Gaussians do not occlude one another in the match energy; each one's
     * visibility is scaled by its factor here instead. */
    const float *fixed_visibility;
};

#define PC_TRACE_DEFAULTS                                                                          \
    ((struct pc_trace_params){.samples = PC_PAPER_SAMPLES, .cutoff = 1e-3F, .tolerance = 1})

/* What to find besides the energy. Each may be NULL. */
struct pc_trace_results {
    struct pc_blob *gradient; /* added to */
    float *seen;              /* added to: for each Gaussian, the sum of weight visibility */
    float *energies;          /* added to: each Gaussian's part of the match energy */
    pc_vec3 *radiances;       /* of the photo energy: PC_TILE_RAYS for each tile */
};

/* Tiles are split into this many chunks whatever the threads, so that sums have one order. */
enum { PC_TRACE_CHUNKS = 16 };

/* Scratch space. Starts zeroed. */
struct pc_tracer {
    struct pc_view_blob *view_blobs;
    struct pc_trace_chunk *chunks;
};

double pc_trace(struct pc_tracer *tracer, const struct pc_trace_params *params,
                const struct pc_blob *blobs, int count, const struct pc_rays *rays,
                struct pc_trace_results results);
void pc_tracer_free(struct pc_tracer *tracer);
