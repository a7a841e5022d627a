/* Robust losses, PCG and the twist system, each against a value that is known another way. */
#include "base/memory.h"
#include "check.h"
#include "math/arrays.h"
#include "solve/pcg.h"
#include "solve/robust.h"
#include "solve/twist.h"

typedef float robust_function(float r2, float s2);

/* `at_scale` is the loss at r2 = s2, over s2. */
static void check_loss(robust_function *loss, robust_function *weight, double at_scale)
{
    const float s2 = 9, step = 0.02F;
    CHECK(loss(0, s2) == 0 && weight(0, s2) == 1);
    CHECK_NEAR(loss(s2, s2) / s2, at_scale, 1e-6);
    for (int i = 1; i < 100; i++) {
        float r2 = 0.4F * (float)i;
        CHECK_NEAR(weight(r2, s2), (loss(r2 + step, s2) - loss(r2 - step, s2)) / (2 * step), 2e-4);
    }
}

enum { SIZE = 48 };

/* A tridiagonal matrix whose diagonal spans a factor of several hundred. */
static float diagonal(int i)
{
    return 2.5F + (float)(i * i);
}

static float multiply(void *context, const float *x, float *product)
{
    (void)context;
    for (int i = 0; i < SIZE; i++)
        product[i] = diagonal(i) * x[i] - (i ? x[i - 1] : 0) - (i + 1 < SIZE ? x[i + 1] : 0);
    return pc_array_dot(x, product, SIZE);
}

static float precondition(void *context, const float *r, float *z)
{
    const float *inverse_diagonal = context;
    for (int i = 0; i < SIZE; i++)
        z[i] = inverse_diagonal[i] * r[i];
    return pc_array_dot(r, z, SIZE);
}

/* Solves from a start that is not zero, and returns the distance from the known solution. */
static float pcg_error(struct pc_pcg_problem problem, int iterations, int *taken)
{
    struct pc_pcg pcg;
    pc_pcg_init(&pcg, SIZE);
    float *x = PC_NEW(float, SIZE), error[SIZE];
    for (int i = 0; i < SIZE; i++) {
        x[i] = 1;
        error[i] = sinf((float)i) - x[i];
    }
    multiply(NULL, error, pcg.residual);
    *taken = pc_pcg_solve(&pcg, &problem, iterations, x);
    for (int i = 0; i < SIZE; i++)
        error[i] = sinf((float)i) - x[i];
    free(x);
    pc_pcg_free(&pcg);
    return sqrtf(pc_array_dot(error, error, SIZE));
}

static void check_pcg(void)
{
    float *inverse = PC_NEW(float, SIZE);
    for (int i = 0; i < SIZE; i++)
        inverse[i] = 1 / diagonal(i);
    int taken;
    const struct pc_pcg_problem jacobi = {NULL, multiply, .inverse_diagonal = inverse};
    struct pc_pcg_problem given = {inverse, multiply, .precondition = precondition};
    CHECK(pcg_error(jacobi, 0, &taken) > 1 && taken == 0);
    CHECK(pcg_error(jacobi, 8, &taken) < 1e-5 && taken == 8);
    CHECK(pcg_error(given, 8, &taken) < 1e-5);
    CHECK(pcg_error(jacobi, 500, &taken) < 1e-5); /* long after the residual has vanished */
    given.tolerance = 1e-3F;
    CHECK(pcg_error(given, 500, &taken) < 0.5 && taken > 0 && taken < 8);
    for (int i = 0; i < SIZE; i++)
        inverse[i] = 1;
    CHECK(pcg_error(jacobi, 8, &taken) > 0.1); /* without a preconditioner */
    free(inverse);
}

/* Point-to-point residuals, added as three planes, as a point and as moments, make one system.
 * Its step finds a small motion up to the second order. */
static void check_twist(void)
{
    const pc_vec3 centre = {1, 2, 3}, axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const struct pc_similarity wanted =
        pc_compose_twist(PC_IDENTITY_TRANSFORM, centre, (pc_vec3){0.004F, -0.008F, 0.006F},
                         (pc_vec3){0.02F, 0.01F, -0.03F});
    struct pc_twist_term planes = {0}, points = {0};
    struct pc_moments moments = {0};
    for (int i = 0; i < 5; i++) {
        pc_vec3 arm = {sinf((float)i), cosf((float)(3 * i)), sinf((float)(i * i))};
        pc_vec3 point = pc_add(centre, arm), residual = pc_sub(point, pc_transform(&wanted, point));
        struct pc_twist_term own = {0};
        pc_twist_term_add_point(&own, arm, residual, PC_IDENTITY);
        pc_twist_term_add(&points, &own);
        pc_moments_add(&moments, arm, arm, 1);
        for (int k = 0; k < 3; k++)
            pc_twist_term_add_plane(&planes, arm, axes[k], pc_component(residual, k), 1);
    }
    pc_block from_points = {0}, from_moments = {0};
    pc_block_vector rhs = {0};
    pc_block_add_term(&from_points, &rhs, &points);
    pc_block_add_moments(&from_moments, &moments, 1);
    for (int i = 0; i < PC_TWIST_SIZE; i++) {
        CHECK_NEAR(rhs.at[i], -planes.gradient[i], 1e-6);
        for (int j = 0; j < PC_TWIST_SIZE; j++) {
            CHECK_NEAR(from_points.at[i][j], from_moments.at[i][j], 1e-5);
            CHECK_NEAR(from_points.at[i][j], planes.hessian[pc_max(i, j)][pc_min(i, j)], 1e-5);
        }
    }
    struct pc_similarity found = pc_twist_term_step(&planes, centre, PC_IDENTITY_TRANSFORM, 0, 1);
    for (int k = 0; k < 3; k++) {
        pc_vec3 probe = pc_add(centre, axes[k]);
        CHECK_NEAR(pc_distance(pc_transform(&found, probe), pc_transform(&wanted, probe)), 0, 2e-4);
    }
}

int main(void)
{
    check_loss(pc_cauchy_loss, pc_cauchy_weight, log(2));
    check_loss(pc_geman_mcclure_loss, pc_geman_mcclure_weight, 0.5);
    check_loss(pc_charbonnier_loss, pc_charbonnier_weight, 2 * sqrt(2) - 2);
    check_loss(pc_tukey_loss, pc_tukey_weight, 1.0 / 3);
    check_pcg();
    check_twist();
}
