/* Colour constancy on the scan's surface, which keeps patches from sliding. colour_term.c states
 * the term. */
#pragma once

#include "deform/patch_solver.h"
#include "methods/track/e_step.h"

/* What one surfel has looked like. Starts zeroed. */
struct pc_surfel_appearance {
    pc_vec3 first, recent;
    float weight; /* the cover of the first sample; 0 until it has been seen */
};

/* The scan's colour where a surfel lies, and each channel's gradient along the surface. */
struct pc_colour_sample {
    pc_vec3 colour;
    pc_mat3 gradient;
    float cover; /* 0 to 1: how much of the scan is there, and faces the same way */
};

/* For one model. Only the appearances pass from frame to frame. */
struct pc_colour_term {
    float width; /* of the kernel that smooths the colours, in metres */
    struct pc_surfel_appearance *appearances;
    struct pc_colour_sample *samples;
    struct pc_colour_row {
        pc_vec3 force;
        pc_mat3 gradient;
        float weight;
    } * rows;
    int thread_count;
    struct pc_colour_scratch *scratches;
};

void pc_colour_term_init(struct pc_colour_term *term, const struct pc_surfel_model *model);
void pc_colour_term_free(struct pc_colour_term *term);

/* Samples the scan under a posed model. */
void pc_colour_term_sample(struct pc_colour_term *term, const struct pc_patches *patches,
                           const struct pc_surfel_model *model, const struct pc_icp_target *scan);

/* Makes the rows from the samples. `length` is in metres: see the term. */
void pc_colour_term_linearise(struct pc_colour_term *term, const struct pc_patches *patches,
                              const struct pc_surfel_model *model, float length);

/* Adds the term to the row of patch k. */
void pc_colour_term_add(const struct pc_colour_term *term, struct pc_patch_solver *solver,
                        const struct pc_patches *patches, const struct pc_surfel_model *model,
                        const struct pc_patch_pose *poses, int k);

/* Remembers the last samples, for the frames to come. */
void pc_colour_term_learn(struct pc_colour_term *term, const struct pc_surfel_model *model,
                          float interval);
