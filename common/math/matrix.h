/* 3 x 3 matrices and rotations. */
#pragma once

#include "math/vector.h"

/* By rows. */
typedef struct {
    pc_vec3 x, y, z;
} pc_mat3;

#define PC_IDENTITY ((pc_mat3){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}})

static inline pc_vec3 pc_apply(pc_mat3 m, pc_vec3 v)
{
    return (pc_vec3){pc_dot(m.x, v), pc_dot(m.y, v), pc_dot(m.z, v)};
}

static inline pc_vec3 pc_apply_transposed(pc_mat3 m, pc_vec3 v)
{
    return pc_add_scaled(pc_add_scaled(pc_scale(m.x, v.x), m.y, v.y), m.z, v.z);
}

static inline pc_mat3 pc_transpose(pc_mat3 m)
{
    return (pc_mat3){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

static inline pc_mat3 pc_multiply(pc_mat3 a, pc_mat3 b)
{
    return (pc_mat3){pc_apply_transposed(b, a.x), pc_apply_transposed(b, a.y),
                     pc_apply_transposed(b, a.z)};
}

/* m + a b^T */
static inline pc_mat3 pc_add_outer(pc_mat3 m, pc_vec3 a, pc_vec3 b)
{
    return (pc_mat3){pc_add_scaled(m.x, b, a.x), pc_add_scaled(m.y, b, a.y),
                     pc_add_scaled(m.z, b, a.z)};
}

/* a + factor b */
static inline pc_mat3 pc_mat3_add_scaled(pc_mat3 a, pc_mat3 b, float factor)
{
    return (pc_mat3){pc_add_scaled(a.x, b.x, factor), pc_add_scaled(a.y, b.y, factor),
                     pc_add_scaled(a.z, b.z, factor)};
}

/* Solves m x = b. False if m is singular. */
bool pc_solve3(pc_mat3 m, pc_vec3 b, pc_vec3 *x);

/* Between a rotation and its Rodrigues vector: the axis, times the angle in radians. */
pc_mat3 pc_rotation(pc_vec3 rodrigues);
pc_vec3 pc_rodrigues(pc_mat3 rotation);

/* The Rodrigues vector of the shortest rotation from one direction to another. */
static inline pc_vec3 pc_rodrigues_between(pc_vec3 from, pc_vec3 to)
{
    return pc_scale(pc_unit(pc_cross(from, to)), pc_radians(pc_degrees_between(from, to)));
}

/* Orthonormalises a long product of rotations, to take out its rounding. */
pc_mat3 pc_orthonormal(pc_mat3 almost_rotation);

/* The shortest rotation that takes a unit vector to +y. It is exact for an axis. */
pc_mat3 pc_upright(pc_vec3 up);
