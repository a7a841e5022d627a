/* A ray that passes a lone Gaussian at b standard deviations meets the optical depth
 *
 *     t(b) = t0 exp(-b^2 / 2),      t0 = sqrt(2 pi) magnitude sigma,
 *
 * and its visibility V is a function of t alone. V(t0) = 1 - m fixes t0, and the outline is where
 * V'' = 0 along b. */
#include "gauss/sphere.h"

#include <math.h>
#include <stddef.h>

struct lone_gaussian {
    const struct pc_ray_samples *samples; /* NULL for the exact integral */
    double smoothness, middle_depth;
};

static double visibility(const struct lone_gaussian *lone, double depth)
{
    if (!lone->samples)
        return -expm1(-depth);
    double sum = 0;
    for (int k = lone->samples->first; k <= lone->samples->last; k++)
        sum += exp(-k * k / 2.0 - depth * erfc(-k / M_SQRT2) / 2);
    return depth * sum / sqrt(2 * M_PI);
}

static double excess_opacity(const struct lone_gaussian *lone, double depth)
{
    return visibility(lone, depth) - (1 - lone->smoothness);
}

static double concavity(const struct lone_gaussian *lone, double offset)
{
    const double step = 1e-3;
    double sum = 0;
    for (int i = -1; i <= 1; i++)
        sum += (i ? -1 : 2) *
               visibility(lone, lone->middle_depth * exp(-pow(offset + i * step, 2) / 2));
    return sum;
}

/* The first place on the way from `from` to `to` where f turns positive; NaN if it never does. */
static double first_crossing(double (*f)(const struct lone_gaussian *, double),
                             const struct lone_gaussian *lone, double from, double to)
{
    enum { STRIDES = 200, HALVINGS = 30 };
    double stride = (to - from) / STRIDES;
    for (int i = 0; i < STRIDES; i++) {
        double before = from + i * stride;
        if (f(lone, before + stride) <= 0)
            continue;
        for (int halving = 0; halving < HALVINGS; halving++) {
            stride /= 2;
            if (f(lone, before + stride) <= 0)
                before += stride;
        }
        return before;
    }
    return NAN;
}

static struct pc_softness softness_of(const struct lone_gaussian *lone)
{
    const double beyond_any_outline = 5;
    return (struct pc_softness){(float)(lone->middle_depth / sqrt(2 * M_PI)),
                                (float)first_crossing(concavity, lone, beyond_any_outline, 0)};
}

struct pc_softness pc_softness_exact(float smoothness)
{
    return softness_of(&(struct lone_gaussian){NULL, smoothness, -log((double)smoothness)});
}

struct pc_softness pc_softness_sampled(float smoothness, struct pc_ray_samples samples)
{
    const double deepest = 20;
    struct lone_gaussian lone = {&samples, smoothness, 0};
    lone.middle_depth = first_crossing(excess_opacity, &lone, 0, deepest);
    return isnan(lone.middle_depth) ? pc_softness_exact(smoothness) : softness_of(&lone);
}
