/* Shape from shading, for folds on plain cloth that the cameras cannot triangulate. */
#pragma once

#include "math/matrix.h"
#include "methods/refine/appearance.h"

/* A surface that faces n has the log brightness linear . n + n^T quadratic n, plus a constant. */
struct pc_light {
    pc_vec3 linear;
    pc_mat3 quadratic;
    float confidence; /* the share of the differences in brightness that it explains, from 0 to 1 */
};

/* Scratch space; starts zeroed. */
struct pc_shading {
    float *affinity;                /* for each edge: 1 if both ends are of one material */
    float *albedos, *spare;         /* logarithms, for each vertex */
    struct pc_ell_matrix diffusion; /* the affinities, as a matrix */
    struct pc_light light;
};

/* Estimates the light and the albedo, which then serve for a few steps. */
void pc_estimate_shading(struct pc_shading *shading, const struct pc_displacement_map *map,
                         const struct pc_appearance *appearance);

/* Adds the linearised shading residual to each triangle's terms. */
void pc_add_shading_terms(struct pc_shading *shading, const struct pc_displacement_map *map,
                          const struct pc_appearance *appearance, float weight,
                          struct pc_triangle_terms *terms);
void pc_shading_free(struct pc_shading *shading);
