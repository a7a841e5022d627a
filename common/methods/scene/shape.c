/* A Gaussian's unknowns are its shift in units of its first sigma, the logarithms of the factors on
 * its sigma and on its optical depth, and its colour. A step of 1 in any of them changes the
 * picture about as much, so they need no further preconditioning. */
#include "base/memory.h"
#include "methods/scene/fit.h"
#include "solve/nonlinear_cg.h"

enum { SHIFT, LOG_SIGMA = 3, LOG_DEPTH, COLOUR, UNKNOWNS = COLOUR + 3 };

static const float first_blur = 0.03F; /* of the picture's side */
static const float longest_step = 0.2F, shortest_step = 1e-4F;
static const float widest_factor = 2; /* as a logarithm */
static const float deepest = 6;       /* five samples misjudge a Gaussian that is more opaque */

struct shape_fit {
    struct pc_photo_term *photo;
    struct pc_medium *medium;
    struct pc_blob *first, *by_blobs;
};

struct bounds {
    float low, high;
};

static struct bounds bounds_of(const struct pc_blob *first, int unknown)
{
    if (unknown >= COLOUR)
        return (struct bounds){0, 1};
    if (unknown == LOG_DEPTH)
        return (struct bounds){
            -2 * widest_factor,
            pc_maxf(logf(deepest / (PC_ROOT_2_PI * first->magnitude * first->sigma)), 0)};
    float most = unknown == LOG_SIGMA ? widest_factor : INFINITY;
    return (struct bounds){-most, most};
}

static void set_blobs(struct shape_fit *fit, const float *x)
{
    for (int q = 0; q < fit->medium->count; q++, x += UNKNOWNS) {
        const struct pc_blob *first = &fit->first[q];
        float u[UNKNOWNS];
        for (int i = 0; i < UNKNOWNS; i++)
            u[i] = pc_clampf(x[i], bounds_of(first, i).low, bounds_of(first, i).high);
        fit->medium->blobs[q] = (struct pc_blob){
            pc_add_scaled(first->centre, (pc_vec3){u[SHIFT], u[SHIFT + 1], u[SHIFT + 2]},
                          first->sigma),
            first->sigma * expf(u[LOG_SIGMA]),
            first->magnitude * expf(u[LOG_DEPTH] - u[LOG_SIGMA]),
            {u[COLOUR], u[COLOUR + 1], u[COLOUR + 2]},
        };
    }
}

static double energy(void *context, const float *x, float *gradient)
{
    struct shape_fit *fit = context;
    set_blobs(fit, x);
    double value = pc_photo_energy(fit->photo, fit->medium, fit->by_blobs);
    for (int q = 0; q < fit->medium->count; q++, x += UNKNOWNS, gradient += UNKNOWNS) {
        const struct pc_blob *blob = &fit->medium->blobs[q], *by = &fit->by_blobs[q];
        for (int axis = 0; axis < 3; axis++) {
            gradient[SHIFT + axis] = fit->first[q].sigma * pc_component(by->centre, axis);
            gradient[COLOUR + axis] = pc_component(by->colour, axis);
        }
        gradient[LOG_DEPTH] = by->magnitude * blob->magnitude;
        gradient[LOG_SIGMA] = by->sigma * blob->sigma - gradient[LOG_DEPTH];
        for (int i = 0; i < UNKNOWNS; i++) { /* project the gradient on the bounds */
            struct bounds bounds = bounds_of(&fit->first[q], i);
            if (gradient[i] > 0 ? x[i] <= bounds.low : x[i] >= bounds.high)
                gradient[i] = 0;
        }
    }
    return value;
}

/* Steps are measured as a root mean square over the Gaussians. */
static void precondition(void *context, const float *gradient, float *conditioned)
{
    int count = ((struct shape_fit *)context)->medium->count;
    for (int i = 0; i < count * UNKNOWNS; i++)
        conditioned[i] = gradient[i] * (float)count;
}

void pc_fit_shape(struct pc_photo_term *photo, const struct pc_scene_fit_params *params,
                  struct pc_medium *medium)
{
    struct shape_fit fit = {photo, medium, PC_NEW(struct pc_blob, medium->count),
                            PC_NEW(struct pc_blob, medium->count)};
    PC_COPY(fit.first, medium->blobs, medium->count);
    float *x = PC_NEW(float, medium->count *UNKNOWNS);
    for (int q = 0; q < medium->count; q++)
        for (int axis = 0; axis < 3; axis++)
            x[q * UNKNOWNS + COLOUR + axis] = pc_component(medium->blobs[q].colour, axis);

    struct pc_nonlinear_cg solver = {0};
    struct pc_nonlinear_cg_problem problem = {medium->count * UNKNOWNS, &fit, energy, precondition,
                                              NULL};
    struct pc_nonlinear_cg_params steps = {params->iterations / 4, longest_step, shortest_step};
    if (params->searches) {
        pc_photo_set_scale(photo, 2 * params->step, first_blur);
        pc_nonlinear_cg_minimise(&solver, &steps, &problem, x);
    }
    steps.iterations = params->iterations;
    pc_photo_set_scale(photo, params->step, 0);
    pc_nonlinear_cg_minimise(&solver, &steps, &problem, x);
    set_blobs(&fit, x);
    pc_nonlinear_cg_free(&solver);
    PC_FREE(fit.first, fit.by_blobs, x);
}
