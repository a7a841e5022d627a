/* Stage II of Robertini and others (2016): vertices and pose together, from Surface and Border
 * Gaussians. */
#pragma once

#include "base/options.h"
#include "gauss/point_gaussians.h"
#include "methods/surface/method.h"

struct pc_paper_surface_params {
    float surface_weight, border_weight, skin_weight, smooth_weight; /* times the usual */
    float first_sigma, last_sigma;                                   /* of the body's size */
    int rounds, iterations;
    struct pc_colour_match match;
};

#define PC_PAPER_SURFACE_DEFAULTS                                                                  \
    ((struct pc_paper_surface_params){.surface_weight = 1,                                         \
                                      .border_weight = 1,                                          \
                                      .skin_weight = 1,                                            \
                                      .smooth_weight = 1,                                          \
                                      .first_sigma = 0.02F,                                        \
                                      .last_sigma = 0.004F,                                        \
                                      .rounds = 5,                                                 \
                                      .iterations = 8,                                             \
                                      .match = {.tolerance = 0.2F, .value_scale = 0.3F}})

// clang-format off
#define PC_PAPER_SURFACE_OPTIONS(params) \
    PC_NUMBER("surface-weight", &(params)->surface_weight, 0, 1e3, "of Surface Gaussians; 0 leaves them out", PC_FOR_PAPER), \
    PC_NUMBER("border-weight", &(params)->border_weight, 0, 1e3, "of Border Gaussians; 0 leaves them out", PC_FOR_PAPER), \
    PC_NUMBER("skin-weight", &(params)->skin_weight, 0, 1e3, "of the distance from the skinned template", PC_FOR_PAPER), \
    PC_NUMBER("smooth-weight", &(params)->smooth_weight, 0, 1e3, "of the change in its Laplacian", PC_FOR_PAPER), \
    PC_NUMBER("first-sigma", &(params)->first_sigma, 1e-3, 0.1, "the Gaussians' size in the first round, as a share of the body's", PC_FOR_PAPER), \
    PC_NUMBER("last-sigma", &(params)->last_sigma, 1e-3, 0.1, "and in the last round", PC_FOR_PAPER), \
    PC_INT("rounds", &(params)->rounds, 1, 20, "how often in a frame the Gaussians are placed", PC_FOR_PAPER), \
    PC_INT("iterations", &(params)->iterations, 0, 1e4, "in each round, at most", PC_FOR_PAPER), \
    PC_NUMBER("tolerance", &(params)->match.tolerance, 1e-3, 10, "colours match up to this distance in HSV", PC_FOR_PAPER)
// clang-format on

struct pc_surface_method *pc_paper_surface_method(const struct pc_skin *skin,
                                                  const struct pc_cameras *cameras,
                                                  const struct pc_paper_surface_params *params);
