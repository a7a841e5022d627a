/* A displacement map: heights along the normals of a base mesh, and their normal equations. Their
 * unit is a pixel's size on the subject, so that every weight means the same on any take. */
#pragma once

#include "mesh/laplacian.h"
#include "solve/pcg.h"
#include "solve/sliced_ell.h"

/* One triangle's block of the Gauss-Newton Hessian, and of the right-hand side. */
struct pc_triangle_terms {
    float diagonal[3], across[3]; /* across[c] couples corners c and c + 1 */
    float rhs[3];
};

struct pc_displacement_prior {
    float offset, stretch, bend; /* weights of the heights, their gradient and their Laplacian */
};

struct pc_displacement_map {
    float unit;          /* metres */
    struct pc_mesh base; /* its normals are the directions of the heights */
    struct pc_mesh mesh; /* the base, displaced; with normals */
    float *heights;
    const bool *movable;
    float edge; /* of an equilateral triangle of the base's mean area, in units */

    struct pc_laplacian laplacian;  /* of the base */
    float *areas;                   /* of each vertex, in square units */
    float *diagonal, *across, *rhs; /* the data terms, since they were last cleared */
    float *mean_hessians;           /* of those, for each square unit around each vertex */

    /* For the solver, in the order of the pattern's rows. */
    struct pc_ell_pattern pattern;
    struct pc_ell_matrix stiffness, data_hessian; /* L and H */
    float *row_areas, *is_free; /* the second is 1 for a vertex that may move, else 0 */
    float *bending_diagonal;    /* the diagonal of L A^-1 L */
    float *step, *inverse_diagonal, *bent, *regularised;
    struct pc_pcg pcg;
};

/* True if a triangle has turned by nearly a right angle or more between two sets of positions. */
static inline bool pc_is_folded(const pc_vec3 *before, const pc_vec3 *after, pc_triangle triangle)
{
    const float min_cosine = 0.2F;
    pc_vec3 a = pc_triangle_normal(before, triangle), b = pc_triangle_normal(after, triangle);
    float along = pc_dot(a, b);
    return along * fabsf(along) < pc_square(min_cosine) * pc_dot(a, a) * pc_dot(b, b);
}

/* The base has normals. `movable` must outlive the map. */
void pc_displacement_init(struct pc_displacement_map *map, const struct pc_mesh *base,
                          const bool *movable);
void pc_displacement_free(struct pc_displacement_map *map);

/* Starts a frame at height 0, once `base` has that frame's positions and normals. */
void pc_displacement_start(struct pc_displacement_map *map, float unit);

/* Finds the base's edge, areas and Laplacian, which the solver needs. */
void pc_displacement_measure(struct pc_displacement_map *map);

/* Brings `mesh` up to date, first flattening any heights that would fold a triangle over. */
void pc_displacement_apply(struct pc_displacement_map *map);

void pc_displacement_clear(struct pc_displacement_map *map);
void pc_displacement_add_terms(struct pc_displacement_map *map,
                               const struct pc_triangle_terms *terms);

/* Adds weight (s - change)^2 for a vertex's step s. */
static inline void pc_displacement_add_target(struct pc_displacement_map *map, int vertex,
                                              float change, float weight)
{
    map->diagonal[vertex] += weight;
    map->rhs[vertex] += weight * change;
}

void pc_displacement_average_hessians(struct pc_displacement_map *map);

/* One Gauss-Newton step, which moves no height by more than `max_step`. Returns the mean move
 * over the area that is free to. */
float pc_displacement_solve(struct pc_displacement_map *map, struct pc_displacement_prior prior,
                            int iterations, float max_step);
