/* Refinement by Surface Gaussians: Robertini, Casas, De Aguiar and Theobalt, "Multi-view
 * Performance Capture of Surface Details" (2017). gaussian_method.c derives it. */
#pragma once

#include "methods/refine/gaussian_smoothness.h"
#include "methods/refine/gaussian_view.h"

/* The published parameters. */
struct pc_gaussian_params pc_gaussian_paper_params(void);

/* Starts zeroed but for its parameters, and serves one set of cameras and one topology. */
struct pc_gaussian_method {
    struct pc_gaussian_params params;

    const struct pc_gaussian_frame *frame;

    pc_vec3 *colours; /* of the Surface Gaussians, in the hexcone */
    int view_count;
    struct pc_gaussian_view *views;
    int max_rows;                        /* of any view */
    struct pc_gradient_row *derivatives; /* that many for each thread */
    struct pc_smoothness smoothness;
    struct pc_ascent ascent;
};

/* Fills a displacement in metres for each vertex. */
void pc_gaussian_refine(struct pc_gaussian_method *method, const struct pc_gaussian_frame *frame,
                        float *displacements);
void pc_gaussian_method_free(struct pc_gaussian_method *method);

/* Its two halves: pairing a frame's Gaussians, and the energy, a pc_objective on the method. */
void pc_gaussian_begin_frame(struct pc_gaussian_method *method,
                             const struct pc_gaussian_frame *frame);
double pc_gaussian_energy(void *context, const float *k, float *gradient);
