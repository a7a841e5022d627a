/* Long vectors of floats. */
#pragma once

#include <stddef.h>

/* Each keeps several running sums in a fixed order, so it vectorises and rounds alike everywhere.
 * The second adds in double precision. */
float pc_array_dot(const float *a, const float *b, ptrdiff_t count);
double pc_array_ddot(const float *a, const float *b, ptrdiff_t count);

static inline void pc_array_add_scaled(float *restrict to, const float *restrict from, float factor,
                                       ptrdiff_t count)
{
    for (ptrdiff_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}
