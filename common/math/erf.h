/* The normal distribution and the error function, in each lane of base/lanes.h. */
#pragma once

#include "base/lanes.h"

struct pc_normal {
    pc_floats density; /* within 2e-6 */
    pc_floats below;   /* the CDF, (1 + erf(z / sqrt 2)) / 2: within 1e-6 */
};

/* The tail is the density times a polynomial in 1 / (1 + p |z|), so one exponential gives both a
 * value and its derivative (Abramowitz and Stegun, formula 26.2.17). */
static inline struct pc_normal pc_lanes_normal(pc_floats z)
{
    /* The tail is negligible here, and products further out would be slow denormal numbers. */
    const float farthest = 7;
    pc_floats size = pc_lanes_min(pc_lanes_abs(z), pc_splat(farthest));
    pc_floats density = 0.398942280F * pc_lanes_exp(-0.5F * size * size);
    pc_floats t = 1.0F / (1.0F + 0.2316419F * size);
    pc_floats high = 1.781477937F + t * (-1.821255978F + t * 1.330274429F);
    pc_floats tail = density * t * (0.319381530F + t * (-0.356563782F + t * high));
    return (struct pc_normal){density, pc_select(pc_less(z, pc_splat(0)), tail, 1.0F - tail)};
}

/* Within 2e-6. */
static inline pc_floats pc_lanes_erf(pc_floats x)
{
    return 2.0F * pc_lanes_normal(1.41421356F * x).below - 1.0F;
}
