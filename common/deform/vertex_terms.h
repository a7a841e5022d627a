/* The per-vertex quadratic term: a data term as a function of one vertex's displacement u,
 *
 *     E(u) = u . H u + 2 g . u + constant,
 *
 * so the `gradient` g and the Gauss-Newton `hessian` H are those of E / 2. Solvers keep a vertex's
 * term together; kernels fill the same numbers as a structure of arrays. */
#pragma once

#include "math/float4.h"
#include "math/matrix.h"

struct pc_vertex_term {
    pc_float4 hessian[3], gradient;
};

/* Point to plane: adds weight (normal . u - distance)^2. */
static inline void pc_vertex_term_add_plane(struct pc_vertex_term *term, pc_vec3 normal,
                                            float distance, float weight)
{
    pc_float4 n = pc_float4_of(normal);
    for (int k = 0; k < 3; k++)
        term->hessian[k] += weight * n[k] * n;
    term->gradient -= weight * distance * n;
}

/* Point to point: adds weight |u - target|^2. */
static inline void pc_vertex_term_add_point(struct pc_vertex_term *term, pc_vec3 target,
                                            float weight)
{
    for (int k = 0; k < 3; k++)
        term->hessian[k][k] += weight;
    term->gradient -= weight * pc_float4_of(target);
}

/* H u */
static inline pc_float4 pc_vertex_term_multiply(const struct pc_vertex_term *term, pc_float4 u)
{
    return term->hessian[0] * u[0] + term->hessian[1] * u[1] + term->hessian[2] * u[2];
}

static inline float pc_vertex_term_trace(const struct pc_vertex_term *term)
{
    return term->hessian[0][0] + term->hessian[1][1] + term->hessian[2][2];
}

/* Arrays over the vertices, padded for lanes. */
struct pc_vertex_terms {
    float *gradient[3];
    float *hessian[6]; /* xx, xy, xz, yy, yz, zz */
};

/* They start at zero. */
void pc_vertex_terms_init(struct pc_vertex_terms *terms, int vertex_count);
void pc_vertex_terms_clear(const struct pc_vertex_terms *terms);
void pc_vertex_terms_free(struct pc_vertex_terms *terms);

static inline bool pc_has_vertex_term(const struct pc_vertex_terms *terms, int v)
{
    return terms->hessian[0][v] + terms->hessian[3][v] + terms->hessian[5][v] > 0;
}

static inline pc_vec3 pc_vertex_gradient(const struct pc_vertex_terms *terms, int v)
{
    return (pc_vec3){terms->gradient[0][v], terms->gradient[1][v], terms->gradient[2][v]};
}

static inline pc_mat3 pc_vertex_hessian(const struct pc_vertex_terms *terms, int v)
{
    float *const *h = terms->hessian;
    return (pc_mat3){
        {h[0][v], h[1][v], h[2][v]}, {h[1][v], h[3][v], h[4][v]}, {h[2][v], h[4][v], h[5][v]}};
}

/* The Hessian is symmetric. */
static inline void pc_vertex_terms_add(const struct pc_vertex_terms *terms, int v, pc_vec3 gradient,
                                       pc_mat3 h)
{
    const float own[] = {gradient.x, gradient.y, gradient.z, h.x.x, h.x.y,
                         h.x.z,      h.y.y,      h.y.z,      h.z.z};
    for (int i = 0; i < 9; i++)
        (i < 3 ? terms->gradient[i] : terms->hessian[i - 3])[v] += own[i];
}

/* As pc_vertex_term_add_plane. */
static inline void pc_vertex_terms_add_plane(const struct pc_vertex_terms *terms, int v,
                                             pc_vec3 normal, float distance, float weight)
{
    const float n[] = {normal.x, normal.y, normal.z};
    for (int i = 0, k = 0; i < 3; i++) {
        terms->gradient[i][v] -= weight * distance * n[i];
        for (int j = i; j < 3; j++)
            terms->hessian[k++][v] += weight * n[i] * n[j];
    }
}
