#include "solve/ascent.h"

#include "base/memory.h"
#include "math/vector.h"

static const float GROWTH = 1.2F, SHRINKAGE = 0.5F, SHARP_FALL = 0.25F;

/* Gamma stays within this factor of its start, so that a gradient which vanishes for a while
 * neither stops an unknown for good nor overflows it. */
static const float GAMMA_RANGE = 1e6F;

/* Far below any gradient that moves an unknown; it stands in for zero as a divisor. */
static const float NEGLIGIBLE = 1e-20F;

static float largest_magnitude(const float *values, int count)
{
    float largest = 0;
#pragma omp simd reduction(max : largest)
    for (int i = 0; i < count; i++)
        largest = pc_maxf(fabsf(values[i]), largest);
    return largest;
}

static void take_step(struct pc_ascent *ascent, struct pc_ascent_params params, float scale,
                      float *x, int count)
{
    const float *gradient = ascent->gradient;
    float *previous = ascent->previous, *gammas = ascent->gamma;
    float least = params.first_step / GAMMA_RANGE, most = params.first_step * GAMMA_RANGE;
    float growth = params.conditioned ? GROWTH : 1, shrinkage = params.conditioned ? SHRINKAGE : 1;
    float least_damping = params.conditioned ? 0 : 1;
#pragma omp simd
    for (int i = 0; i < count; i++) {
        float g = gradient[i] * scale, agreement = g * previous[i];
        float size = fabsf(g) + NEGLIGIBLE, fall = size / (fabsf(previous[i]) + NEGLIGIBLE);
        float change = (agreement > 0 ? growth : 1) * (agreement < 0 ? shrinkage : 1);
        float gamma = gammas[i] * change * pc_clampf(fall / SHARP_FALL, least_damping, 1);
        gammas[i] = pc_minf(pc_clampf(gamma, least, most), params.longest_step / size);
        previous[i] = g;
        x[i] = pc_clampf(x[i] + gammas[i] * g, -params.bound, params.bound);
    }
}

void pc_ascend(struct pc_ascent *ascent, const struct pc_ascent_params *params,
               pc_objective *objective, void *context, float *x, int count)
{
    PC_RESERVE(ascent->gradient, count);
    PC_RESERVE(ascent->previous, count);
    PC_RESERVE(ascent->gamma, count);
    for (int i = 0; i < count; i++) {
        ascent->previous[i] = 0;
        ascent->gamma[i] = params->first_step;
    }
    ascent->value = objective(context, x, ascent->gradient);
    for (ascent->iterations = 0; ascent->iterations < params->most_iterations;) {
        float steepest = largest_magnitude(ascent->gradient, count);
        if (steepest < NEGLIGIBLE)
            break;
        take_step(ascent, *params, 1 / steepest, x, count);
        double before = ascent->value;
        ascent->value = objective(context, x, ascent->gradient);
        double allowed = params->tolerance * fmax(1, fmax(before, ascent->value));
        if (++ascent->iterations >= params->least_iterations &&
            fabs(ascent->value - before) <= allowed)
            break;
    }
}

void pc_ascent_free(struct pc_ascent *ascent)
{
    PC_FREE(ascent->gradient, ascent->previous, ascent->gamma);
    *ascent = (struct pc_ascent){0};
}
