/* The tugs on some vertices, as a force and a torque on a rigid body that they follow.
 *
 * If the body turns by w and shifts by t, a vertex at the arm a moves by w x a + t. With g and C
 * the slope and the curvature of its tug, and A the matrix of a x, the energy's slope by (w, t) is
 * (a x g, g), and its curvature has the blocks A C A^T and A C above, C A^T and C below. */
#pragma once

#include <stdint.h>

#include "base/machine.h"
#include "math/csr.h"
#include "methods/surface/tugs.h"

/* For each body, the vertices that follow it and by what share, padded for lanes. */
struct pc_grips {
    struct pc_csr vertices;
    float *shares;
};

/* Vertex vertices[i] follows body bodies[i], unless that is negative. */
void pc_grips_init(struct pc_grips *grips, int body_count, const int *bodies, const int *vertices,
                   const float *shares, int count);
void pc_grips_free(struct pc_grips *grips);

/* The rows of the curvature are the turn's, then the shift's; `mixed` holds A C by columns. */
struct pc_wrench {
    pc_vec3 torque, force; /* the slopes, which lead uphill */
    pc_mat3 turns, mixed, shifts;
};

/* A vertex's arm is rotation (point - centre). */
struct pc_lever {
    const pc_vec3 *points;
    pc_mat3 rotation;
    pc_vec3 centre;
};

PC_DECLARE_KERNEL(pc_grip_kernel, const struct pc_grips *grips, int body,
                  const struct pc_lever *lever, const struct pc_tugs *tugs,
                  struct pc_wrench *wrench);
