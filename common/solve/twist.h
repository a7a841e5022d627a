/* Normal equations for small rigid motions, in the blocks of solve/blocks.h.
 *
 * A patch moves by a small rotation u about its centre and a translation v, so a point at the arm r
 * from that centre moves by J(r) (u, v) = u x r + v. Then
 *
 *   J(r)^T f = (r x f, f),     J(a)^T J(b) = [ (a . b) I - b a^T   [a]x ]
 *                                            [ -[b]x               I    ],
 *
 * which is linear in a, b and b a^T: a sum over many points needs only their moments. */
#pragma once

#include "math/matrix.h"
#include "solve/blocks.h"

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

static inline pc_block_vector pc_twist(pc_vec3 turn, pc_vec3 shift)
{
    return (pc_block_vector){{turn.x, turn.y, turn.z, shift.x, shift.y, shift.z}};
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
    typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));
    pc_vec3 left = pc_cross(a, normal), right = pc_cross(b, normal);
    const float rows[PC_BLOCK] = {left.x, left.y, left.z, normal.x, normal.y, normal.z};
    quad front = factor * (quad){right.x, right.y, right.z, normal.x},
         back = factor * (quad){normal.y, normal.z};
    for (int r = 0; r < PC_BLOCK; r++) {
        *(quad *)&block->at[r][0] += rows[r] * front;
        *(quad *)&block->at[r][4] += rows[r] * back;
    }
}

/* sum a x b, from sum b a^T */
static inline pc_vec3 pc_summed_cross(pc_mat3 ba)
{
    return (pc_vec3){ba.z.y - ba.y.z, ba.x.z - ba.z.x, ba.y.x - ba.x.y};
}
