/* Robust losses, and their weights for iteratively reweighted least squares (IRLS).
 *
 * Each takes a squared residual r2 and a squared scale s2 > 0 in the same unit. Every loss rho is
 * r2 near 0, and its weight is d rho / d r2, which falls from 1. They work in each lane of
 * base/lanes.h; outside a kernel, pc_floats is a float. */
#pragma once

#include "base/lanes.h"

/* Cauchy (Lorentzian): grows without bound, but only as a logarithm. The loss is scalar. */
static inline float pc_cauchy_loss(float r2, float s2)
{
    return s2 * log1pf(r2 / s2);
}

static inline pc_floats pc_cauchy_weight(pc_floats r2, pc_floats s2)
{
    return s2 / (s2 + r2);
}

/* Geman-McClure: levels off at s2. The loss and the weight share one division. */
static inline pc_floats pc_geman_mcclure_loss(pc_floats r2, pc_floats s2)
{
    return r2 * pc_cauchy_weight(r2, s2);
}

static inline pc_floats pc_geman_mcclure_weight(pc_floats r2, pc_floats s2)
{
    return pc_cauchy_weight(r2, s2) * pc_cauchy_weight(r2, s2);
}

/* Charbonnier (pseudo-Huber): convex, and linear in |r| far out. It is 2 s2 (sqrt(1 + r2 / s2) -
 * 1), written so that nothing cancels near 0. */
static inline pc_floats pc_charbonnier_loss(pc_floats r2, pc_floats s2)
{
    return 2.0F * r2 / (1.0F + pc_lanes_sqrt(1.0F + r2 / s2));
}

static inline pc_floats pc_charbonnier_weight(pc_floats r2, pc_floats s2)
{
    return pc_lanes_sqrt(pc_cauchy_weight(r2, s2));
}

/* Tukey's biweight: s2 / 3 from r2 = s2 on, where a residual has no weight at all. */
static inline pc_floats pc_tukey_loss(pc_floats r2, pc_floats s2)
{
    pc_floats rest = 1.0F - pc_lanes_min(r2 / s2, pc_splat(1));
    return s2 * (1.0F / 3) * (1.0F - rest * rest * rest);
}

static inline pc_floats pc_tukey_weight(pc_floats r2, pc_floats s2)
{
    pc_floats rest = 1.0F - pc_lanes_min(r2 / s2, pc_splat(1));
    return rest * rest;
}
