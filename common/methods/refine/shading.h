/* Folds on plain cloth, which the cameras cannot triangulate but which the light picks out. */
#pragma once

#include "math/matrix.h"
#include "methods/refine/appearance.h"

/* A surface that faces n has the log brightness linear . n + n^T quadratic n, plus a constant. */
struct pc_light {
    pc_vec3 linear;
    pc_mat3 quadratic;
    float trust; /* the share of the differences in brightness that it explains, from 0 to 1 */
};

/* Scratch space; starts zeroed. */
struct pc_shading {
    float *likeness;        /* for each link of the relief: 1 if both ends are of one material */
    float *albedos, *spare; /* logarithms, for each vertex */
    struct pc_ell_matrix mixing; /* the likeness again */
    struct pc_light light;
};

/* Estimates the light and the albedo, which then serve for a few steps. */
void pc_estimate_shading(struct pc_shading *shading, const struct pc_displacement_map *relief,
                         const struct pc_appearance *appearance);

/* Adds to each triangle's terms the tilt that would explain the shade that is left. */
void pc_add_shading_terms(struct pc_shading *shading, const struct pc_displacement_map *relief,
                          const struct pc_appearance *appearance, float weight,
                          struct pc_triangle_terms *terms);
void pc_shading_free(struct pc_shading *shading);
