/* Colour constancy on the scan's surface, which keeps patches from sliding. colour_term.c states
 * the term. */
#pragma once

#include "methods/track/e_step.h"

/* What one surfel has looked like. Starts zeroed. */
struct pc_surfel_appearance {
    pc_vec3 first, recent;
    float weight; /* the cover of the first sample; 0 until it has been seen */
};

/* The scan's colour where a surfel lies, and each channel's gradient along the surface. */
struct pc_colour_sample {
    pc_vec3 position, colour;
    pc_mat3 gradient;
    float cover; /* 0 to 1: how much of the scan is there, and faces the same way */
};

/* For one model. Only the appearances pass from frame to frame. */
struct pc_colour_term {
    float width; /* of the kernel that smooths the colours, in metres */
    struct pc_surfel_appearance *appearances;
    struct pc_colour_sample *samples;
    bool is_current;        /* the samples are of this scan; the caller clears it for the next */
    float *seen, *expected; /* weighted brightnesses, for the patches' gains */
    int thread_count;
    struct pc_colour_scratch *scratches;
};

void pc_colour_term_init(struct pc_colour_term *term, const struct pc_surfel_model *model);
void pc_colour_term_free(struct pc_colour_term *term);

/* Samples the scan under a posed model, but for patches that have hardly moved since they did. */
void pc_colour_term_sample(struct pc_colour_term *term, const struct pc_patches *patches,
                           const struct pc_surfel_model *model, const struct pc_icp_target *scan);

/* Adds the term to those of the surfels of patch k. `length` is in metres: see the term. */
void pc_colour_term_add(const struct pc_colour_term *term, struct pc_surfel_model *model, int k,
                        float length);

/* Remembers the last samples, for the frames to come. */
void pc_colour_term_learn(struct pc_colour_term *term, const struct pc_surfel_model *model,
                          float interval);

/* `near` lists all the points within `width` of any of the surfels. */
PC_DECLARE_KERNEL(pc_sample_colours, const struct pc_surfel *surfels, int count, float width,
                  const struct pc_surfel *points, const int *near, int near_count,
                  struct pc_colour_sample *samples);
