/* Normal equations for small rigid motions.
 *
 * A twist (u, v) is a small rotation u about some centre and then a translation v: rotation always
 * comes first. It moves a point at the arm r from that centre by J(r) (u, v) = u x r + v. Then
 *
 *   J(r)^T f = (r x f, f),     J(a)^T J(b) = [ (a . b) I - b a^T   [a]x ]
 *                                            [ -[b]x               I    ],
 *
 * which is linear in a, b and b a^T: a sum over many points needs only their moments. */
#pragma once

#include "math/similarity.h"
#include "solve/blocks.h"

enum { PC_TWIST_SIZE = 6 };

/* The gradient and the Gauss-Newton Hessian of an energy by one twist. Only the lower triangle of
 * the Hessian is read. Starts zeroed. */
struct pc_twist_term {
    float gradient[PC_TWIST_SIZE], hessian[PC_TWIST_SIZE][PC_TWIST_SIZE];
};

/* Adds an energy of a point's movement along `direction`, with that first and second derivative.
 * For w e^2 / 2, with a residual e whose gradient in space is `direction`, they are w e and w. */
static inline void pc_twist_term_add_plane(struct pc_twist_term *term, pc_vec3 arm,
                                           pc_vec3 direction, float first, float second)
{
    pc_vec3 moment = pc_cross(arm, direction);
    const float row[] = {moment.x, moment.y, moment.z, direction.x, direction.y, direction.z};
    for (int i = 0; i < PC_TWIST_SIZE; i++) {
        term->gradient[i] += first * row[i];
        for (int j = 0; j <= i; j++)
            term->hessian[i][j] += second * row[i] * row[j];
    }
}

/* The same for an energy of all three coordinates of a point. */
void pc_twist_term_add_point(struct pc_twist_term *term, pc_vec3 arm, pc_vec3 gradient,
                             pc_mat3 hessian);
void pc_twist_term_add(struct pc_twist_term *sum, const struct pc_twist_term *term);

/* `motion`, and then the damped Gauss-Newton step about `centre`. The damping weighs a translation,
 * and a rotation by how far it moves a point at `radius`. If the system is singular, `motion`. */
struct pc_similarity pc_twist_term_step(const struct pc_twist_term *term, pc_vec3 centre,
                                        struct pc_similarity motion, float damping, float radius);

/* Adds the Hessian to a diagonal block of a system of many twists, and takes the gradient from its
 * right-hand side. */
void pc_block_add_term(pc_block *block, pc_block_vector *rhs, const struct pc_twist_term *term);

/* Sums over weighted pairs of arms a and b. */
struct pc_moments {
    float weight;
    pc_vec3 a, b;
    pc_mat3 ba; /* b a^T */
};

static inline void pc_moments_add(struct pc_moments *sum, pc_vec3 a, pc_vec3 b, float weight)
{
    sum->weight += weight;
    sum->a = pc_add_scaled(sum->a, a, weight);
    sum->b = pc_add_scaled(sum->b, b, weight);
    sum->ba = pc_add_outer(sum->ba, pc_scale(b, weight), a);
}

/* block += factor sum J(a)^T J(b) */
static inline void pc_block_add_moments(pc_block *block, const struct pc_moments *sum, float factor)
{
    pc_vec3 a = sum->a, b = sum->b, x = sum->ba.x, y = sum->ba.y, z = sum->ba.z;
    float w = sum->weight;
    // clang-format off
    const pc_block product = {{
        {y.y + z.z, -x.y,      -x.z,      0,    -a.z, a.y },
        {-y.x,      x.x + z.z, -y.z,      a.z,  0,    -a.x},
        {-z.x,      -z.y,      x.x + y.y, -a.y, a.x,  0   },
        {0,         b.z,       -b.y,      w,    0,    0   },
        {-b.z,      0,         b.x,       0,    w,    0   },
        {b.y,       -b.x,      0,         0,    0,    w   },
    }};
    // clang-format on
    for (int r = 0; r < PC_BLOCK; r++)
        for (int c = 0; c < PC_BLOCK_ROW; c++)
            block->at[r][c] += factor * product.at[r][c];
}

static inline pc_block_vector pc_twist(pc_vec3 u, pc_vec3 v)
{
    return (pc_block_vector){{u.x, u.y, u.z, v.x, v.y, v.z}};
}

static inline void pc_add_twist(pc_block_vector *to, pc_block_vector from, float factor)
{
    for (int c = 0; c < PC_BLOCK_ROW; c++)
        to->at[c] += factor * from.at[c];
}

/* block += factor (J(a)^T n) (J(b)^T n)^T */
static inline void pc_block_add_plane(pc_block *block, pc_vec3 a, pc_vec3 b, pc_vec3 normal,
                                      float factor)
{
    typedef float float4 __attribute__((vector_size(16), aligned(4), may_alias));
    pc_vec3 left = pc_cross(a, normal), right = pc_cross(b, normal);
    const float rows[PC_BLOCK] = {left.x, left.y, left.z, normal.x, normal.y, normal.z};
    float4 front = factor * (float4){right.x, right.y, right.z, normal.x},
           back = factor * (float4){normal.y, normal.z};
    for (int r = 0; r < PC_BLOCK; r++) {
        *(float4 *)&block->at[r][0] += rows[r] * front;
        *(float4 *)&block->at[r][4] += rows[r] * back;
    }
}

/* sum a x b, from sum b a^T */
static inline pc_vec3 pc_summed_cross(pc_mat3 ba)
{
    return (pc_vec3){ba.z.y - ba.y.z, ba.x.z - ba.z.x, ba.y.x - ba.x.y};
}
