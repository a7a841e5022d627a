#include "math/matrix.h"

bool pc_solve3(pc_mat3 m, pc_vec3 b, pc_vec3 *x)
{
    pc_mat3 cofactors = {pc_cross(m.y, m.z), pc_cross(m.z, m.x), pc_cross(m.x, m.y)};
    *x = pc_scale(pc_apply_transposed(cofactors, b), 1 / pc_dot(m.x, cofactors.x));
    return pc_is_finite(*x);
}

/* R = cos(t) I + sin(t)/t [r]x + (1 - cos(t))/t^2 r r^T, written with the half angle, in which
 * nothing cancels near t = 0. */
pc_mat3 pc_rotation(pc_vec3 rodrigues)
{
    float half = pc_length(rodrigues) / 2;
    float sinc = half > 1e-6F ? sinf(half) / half : 1;
    float c = 1 - 2 * pc_square(sinc * half);
    pc_vec3 s = pc_scale(rodrigues, sinc * cosf(half));
    pc_mat3 linear = {{c, -s.z, s.y}, {s.z, c, -s.x}, {-s.y, s.x, c}};
    return pc_add_outer(linear, pc_scale(rodrigues, sinc * sinc / 2), rodrigues);
}

/* Each row below is the quaternion times four times one of its own parts. The row with the largest
 * such part is well conditioned, at a half turn too. */
pc_vec3 pc_rodrigues(pc_mat3 rotation)
{
    pc_vec3 x = rotation.x, y = rotation.y, z = rotation.z;
    const float rows[4][4] = {
        {1 + x.x + y.y + z.z, z.y - y.z, x.z - z.x, y.x - x.y},
        {z.y - y.z, 1 + x.x - y.y - z.z, x.y + y.x, x.z + z.x},
        {x.z - z.x, x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y},
        {y.x - x.y, x.z + z.x, y.z + z.y, 1 - x.x - y.y + z.z},
    };
    int best = 0;
    for (int i = 1; i < 4; i++)
        if (rows[i][i] > rows[best][best])
            best = i;
    const float *q = rows[best];
    pc_vec3 axis = {q[1], q[2], q[3]};
    return pc_scale(pc_unit(axis), copysignf(2 * atan2f(pc_length(axis), fabsf(q[0])), q[0]));
}

pc_mat3 pc_orthonormal(pc_mat3 almost_rotation)
{
    pc_vec3 x = pc_unit(almost_rotation.x), z = pc_unit(pc_cross(x, almost_rotation.y));
    return (pc_mat3){x, pc_cross(z, x), z};
}

pc_mat3 pc_upright(pc_vec3 up)
{
    if (up.y < -0.999999F)
        return (pc_mat3){{1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    float k = 1 / (1 + up.y);
    return (pc_mat3){{1 - k * up.x * up.x, -up.x, -k * up.x * up.z},
                     up,
                     {-k * up.x * up.z, -up.z, 1 - k * up.z * up.z}};
}
