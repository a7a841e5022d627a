/* With s = 1 if i, j, k run in the order of x, y, z and else -1, column k of the rotation R is
 *
 *     R_ik = s sin b,   R_jk = -s sin a cos b,   R_kk = cos a cos b.
 *
 * Row j of R_i(-a) R is that of R_k(c). Taking c from there keeps the product right however badly
 * a is determined. The only other solution is a + pi, pi - b, c + pi. */
#include "math/euler.h"

static const double LOCKED = 1e-4; /* gimbal lock: below this cos b, a is noise and is kept */

static double entry(pc_mat3 m, int row, int column)
{
    return pc_component(row == 0 ? m.x : row == 1 ? m.y : m.z, column);
}

void pc_euler_near(pc_mat3 r, const int order[3], double angles[3])
{
    int i = order[0], j = order[1], k = order[2];
    double s = j == (i + 1) % 3 ? 1 : -1, cosine = hypot(entry(r, j, k), entry(r, k, k));
    double a = cosine < LOCKED ? angles[0] : atan2(-s * entry(r, j, k), entry(r, k, k));
    double b = atan2(s * entry(r, i, k), cosine);
    double c = atan2(s * cos(a) * entry(r, j, i) + sin(a) * entry(r, k, i),
                     cos(a) * entry(r, j, j) + s * sin(a) * entry(r, k, j));

    double steps[2][3] = {{a, b, c}, {a + M_PI, M_PI - b, c + M_PI}}, lengths[2] = {0};
    for (int way = 0; way < 2; way++)
        for (int n = 0; n < 3; n++) {
            steps[way][n] = remainder(steps[way][n] - angles[n], 2 * M_PI);
            lengths[way] += fabs(steps[way][n]);
        }
    for (int n = 0; n < 3; n++)
        angles[n] += steps[lengths[1] < lengths[0]][n];
}
