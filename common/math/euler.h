/* Euler angles, for the formats that want them. */
#pragma once

#include "math/matrix.h"

/* Of all the angles a, b, c for which rotation = R_i(a) R_j(b) R_k(c), finds those nearest to what
 * `angles` holds, so that a motion's curves have no jumps. `order` is i, j, k: 0, 1, 2 in any
 * order. */
void pc_euler_near(pc_mat3 rotation, const int order[3], double angles[3]);
