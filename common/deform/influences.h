/* Sums the terms of the vertices that follow a rigid body into a gradient and a Hessian by its
 * twist.
 *
 * Under a rotation w and a translation t, a vertex at the arm a moves by w x a + t. With g and C
 * its gradient and Hessian, and A the matrix of a x, the gradient by (w, t) is (a x g, g), and the
 * Hessian has the blocks A C A^T and A C above, C A^T and C below. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/machine.h"
#include "deform/vertex_terms.h"
#include "math/csr.h"
#include "solve/twist.h"

/* For each body, in CSR form: the vertices that follow it and their weights, padded for lanes. */
struct pc_influences {
    struct pc_csr vertices;
    float *shares;
    bool are_runs; /* each PC_MAX_LANES vertices are consecutive, and so need no gathers */
};

/* Vertex vertices[i] follows body bodies[i], unless that is negative. */
void pc_influences_init(struct pc_influences *influences, int body_count, const int *bodies,
                        const int *vertices, const float *shares, int count);
void pc_influences_free(struct pc_influences *influences);

/* A vertex's arm is rotation (point - centre). */
struct pc_lever_arms {
    const pc_vec3 *points;
    pc_mat3 rotation;
    pc_vec3 centre;
};

PC_DECLARE_KERNEL(pc_influence_kernel, const struct pc_influences *influences, int body,
                  const struct pc_lever_arms *arms, const struct pc_vertex_terms *terms,
                  struct pc_twist_term *sum);
