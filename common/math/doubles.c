#include "math/doubles.h"

/* Three decimals in each entry stay within this. */
static const double MOST_ROUNDING = 0.02;

pc_dvec3 pc_drodrigues_of_quaternion(const double quaternion[4])
{
    pc_dvec3 axis = pc_dscale(pc_dvec3_at(quaternion + 1), quaternion[0] < 0 ? -1 : 1);
    double sine = pc_dlength(axis);
    return sine > 0 ? pc_dscale(axis, 2 * atan2(sine, fabs(quaternion[0])) / sine) : (pc_dvec3){0};
}

void pc_dquaternion(pc_dvec3 rodrigues, double quaternion[4])
{
    double angle = pc_dlength(rodrigues);
    pc_dvec3 axis = pc_dscale(rodrigues, angle > 0 ? sin(angle / 2) / angle : 0);
    quaternion[0] = cos(angle / 2);
    quaternion[1] = axis.x;
    quaternion[2] = axis.y;
    quaternion[3] = axis.z;
}

pc_dmat3 pc_drotation(pc_dvec3 rodrigues)
{
    double q[4];
    pc_dquaternion(rodrigues, q);
    double w = q[0], x = q[1], y = q[2], z = q[3];
    return (pc_dmat3){{1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)},
                      {2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)},
                      {2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)}};
}

/* Each row of 4 q q^T is a multiple of q, and the one with the largest diagonal is well
 * conditioned. */
pc_dvec3 pc_drodrigues(pc_dmat3 r)
{
    const double rows[4][4] = {
        {1 + r.x.x + r.y.y + r.z.z, r.z.y - r.y.z, r.x.z - r.z.x, r.y.x - r.x.y},
        {r.z.y - r.y.z, 1 + r.x.x - r.y.y - r.z.z, r.x.y + r.y.x, r.x.z + r.z.x},
        {r.x.z - r.z.x, r.x.y + r.y.x, 1 - r.x.x + r.y.y - r.z.z, r.y.z + r.z.y},
        {r.y.x - r.x.y, r.x.z + r.z.x, r.y.z + r.z.y, 1 - r.x.x - r.y.y + r.z.z},
    };
    int best = 0;
    for (int i = 1; i < 4; i++)
        best = rows[i][i] > rows[best][best] ? i : best;
    return pc_drodrigues_of_quaternion(rows[best]);
}

/* Newton's iteration for the polar factor: the mean of m and its inverse transpose. */
bool pc_dmake_rotation(pc_dmat3 *m)
{
    double shrink = 1 / cbrt(pc_ddeterminant(*m));
    pc_dmat3 given = {pc_dscale(m->x, shrink), pc_dscale(m->y, shrink), pc_dscale(m->z, shrink)};
    pc_dmat3 r = given;
    for (int step = 0; step < 5; step++) {
        double half_inverse = 0.5 / pc_ddeterminant(r);
        r = (pc_dmat3){pc_dadd_scaled(pc_dscale(r.x, 0.5), pc_dcross(r.y, r.z), half_inverse),
                       pc_dadd_scaled(pc_dscale(r.y, 0.5), pc_dcross(r.z, r.x), half_inverse),
                       pc_dadd_scaled(pc_dscale(r.z, 0.5), pc_dcross(r.x, r.y), half_inverse)};
    }
    *m = r;
    return shrink > 0 && pc_dlength(pc_dadd_scaled(r.x, given.x, -1)) < MOST_ROUNDING &&
           pc_dlength(pc_dadd_scaled(r.y, given.y, -1)) < MOST_ROUNDING &&
           pc_dlength(pc_dadd_scaled(r.z, given.z, -1)) < MOST_ROUNDING;
}

void pc_continue_quaternion(pc_mat3 rotation, float quaternion[4])
{
    pc_dmat3 wide = {pc_widened(rotation.x), pc_widened(rotation.y), pc_widened(rotation.z)};
    double next[4], along = 0;
    pc_dquaternion(pc_drodrigues(wide), next);
    for (int i = 0; i < 4; i++)
        along += next[i] * quaternion[i];
    for (int i = 0; i < 4; i++)
        quaternion[i] = (float)(along < 0 ? -next[i] : next[i]);
}
