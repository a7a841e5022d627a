/* The frame-to-frame photometric term: points sampled on the body should keep the colours that they
 * had in the last frame. It constrains what a silhouette cannot: a limb's twist, a slide along it,
 * an arm before the trunk. */
#pragma once

#include "image/pyramid.h"
#include "methods/pose/region_term.h"
#include "skeleton/normal_equations.h"

enum { PC_MAX_BODY_SAMPLES = 4096, PC_SAMPLE_LEVELS = 3 };

/* PC_TILE samples on one joint's bone. An unused one has no weight. */
struct pc_sample_batch {
    int joint;
    float rest[3][PC_TILE]; /* from the joint */
    float weights[PC_SAMPLE_LEVELS][PC_TILE];
    float colours[PC_SAMPLE_LEVELS][3][PC_TILE];
};

/* One camera's. Starts zeroed. */
struct pc_body_samples {
    struct pc_sample_batch batches[PC_MAX_BODY_SAMPLES / PC_TILE];
    int batch_count;
};

struct pc_photometric_view {
    struct pc_body_samples samples;
    struct pc_image part;      /* round the actors: the cells, or the pixels if a cell has few */
    struct pc_pyramid pyramid; /* of that */
    int side;                  /* of its finest texels, in pixels */
    const struct pc_bone *bone_shifts; /* its region view's */
    bool sees;
    struct pc_twist_term *bone_terms; /* for each joint */
    double energy;
};

/* Builds the pyramid, round the actors. */
void pc_photometric_set_picture(struct pc_photometric_view *term,
                                const struct pc_region_view *view);

/* Takes new samples where the view's splats show the spheres. `trust` is 0 to 1 for each sphere. */
void pc_photometric_resample(struct pc_photometric_view *term, const struct pc_region_view *view,
                             const struct pc_region_term *region, const struct pc_bone *bones,
                             const float *trust);

/* Fills `energy` and `bone_terms`. */
void pc_photometric_evaluate(struct pc_photometric_view *term, const struct pc_camera *camera,
                             const struct pc_normal_equations *equations, int level, float weight);

/* Gives the samples the colours at which the picture shows them. */
PC_DECLARE_KERNEL(pc_sample_colours_kernel, struct pc_photometric_view *term,
                  const struct pc_camera *camera, const struct pc_bone *bones);
PC_DECLARE_KERNEL(pc_body_samples_kernel, struct pc_photometric_view *term,
                  const struct pc_camera *camera, const struct pc_normal_equations *equations,
                  int level, float weight);
