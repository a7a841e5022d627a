/* Gradient ascent on a bowl with a condition number of a thousand. */
#include "solve/ascent.h"
#include "check.h"

enum { COUNT = 4 };
static const float TOP[COUNT] = {-3, 2, -7, 5}, HESSIAN[COUNT] = {1, 0.1F, 0.01F, 0.001F};

static double bowl(void *context, const float *x, float *gradient)
{
    (void)context;
    double value = 0;
    for (int i = 0; i < COUNT; i++) {
        gradient[i] = 2 * HESSIAN[i] * (TOP[i] - x[i]);
        value -= HESSIAN[i] * pow(TOP[i] - x[i], 2);
    }
    return value;
}

/* Climbs from zero, and returns the largest distance left to the top. */
static double climb(struct pc_ascent *ascent, struct pc_ascent_params params, float x[COUNT])
{
    double error = 0;
    for (int i = 0; i < COUNT; i++)
        x[i] = 0;
    pc_ascend(ascent, &params, bowl, NULL, x, COUNT);
    for (int i = 0; i < COUNT; i++) {
        CHECK(isfinite(x[i]));
        error = fmax(error, fabsf(x[i] - TOP[i]));
    }
    return error;
}

int main(void)
{
    const struct pc_ascent_params usual = {true, 0.1F, 1, INFINITY, 5, 200, 1e-12F};
    struct pc_ascent_params params = usual;
    struct pc_ascent ascent = {0};
    float x[COUNT];
    CHECK_NEAR(climb(&ascent, params, x), 0, 0.01);
    CHECK(ascent.iterations < params.most_iterations);

    params.most_iterations = 50;
    CHECK(climb(&ascent, params, x) < 0.5);
    params.conditioned = false;
    CHECK(climb(&ascent, params, x) > 4);

    /* The largest derivative is negative: dividing by the largest value would not give -1. */
    params = usual;
    params.most_iterations = 1;
    climb(&ascent, params, x);
    CHECK_NEAR(x[0], -0.1, 1e-7);
    params.first_step = 50;
    climb(&ascent, params, x);
    CHECK_NEAR(x[0], -params.longest_step, 1e-6);

    params = usual;
    params.bound = 4;
    climb(&ascent, params, x);
    CHECK(x[2] == -4);

    params = usual;
    params.tolerance = 100;
    climb(&ascent, params, x);
    CHECK(ascent.iterations == params.least_iterations);
    pc_ascent_free(&ascent);
}
