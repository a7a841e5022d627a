/* The medium of Gaussians: its functions, its values, its gradients, and the solver on them. */
#include "base/memory.h"
#include "check.h"
#include "gauss/trace.h"
#include "math/erf.h"
#include "solve/nonlinear_cg.h"

enum { COUNT = 4, NUMBERS = sizeof(struct pc_blob) / sizeof(float) };
static const struct pc_blob scene[COUNT] = {
    {{0, 0, 0}, 0.2F, 4.6F, {0.9F, 0.1F, 0.2F}},
    {{0.2F, 0.1F, 0.25F}, 0.12F, 9, {0.1F, 0.8F, 0.3F}},
    {{-0.15F, -0.1F, -0.3F}, 0.15F, 5, {0.2F, 0.3F, 1}},
    {{0.7F, -0.4F, 0}, 0.06F, 20, {1, 1, 0}},
};

static void check_functions(void)
{
    for (int i = -100000; i <= 100000; i++) {
        float z = (float)i * 1e-4F;
        CHECK_NEAR(pc_lanes_erf(z), erf((double)z), 2e-6);
        CHECK_NEAR(pc_lanes_normal(z).below, erfc(-z / M_SQRT2) / 2, 1e-6);
        CHECK_NEAR(pc_lanes_normal(z).density, exp(-z * z / 2.0) / sqrt(2 * M_PI), 2e-6);
        CHECK_NEAR(pc_lanes_exp(3 * z) / exp((double)(3 * z)), 1, 4e-6);
    }
}

static void check_spheres(void)
{
    const float table[][3] = {
        {0.5F, 0.2765F, 1.221F}, {0.1F, 0.9186F, 1.621F}, {0.01F, 1.8372F, 1.92F}};
    for (int i = 0; i < PC_COUNT(table); i++) {
        CHECK_NEAR(pc_softness_exact(table[i][0]).magnitude_times_sigma, table[i][1], 1e-4);
        CHECK_NEAR(pc_softness_exact(table[i][0]).radius_over_sigma, table[i][2], 1e-3);
    }
    struct pc_softness printed = pc_softness_sampled(0.1F, (struct pc_ray_samples){-4, 0});
    CHECK_NEAR(printed.magnitude_times_sigma, 1.2821, 1e-4);
    CHECK_NEAR(printed.radius_over_sigma, 1.608, 1e-3);
    CHECK_NEAR(pc_softness_sampled(0.01F, PC_PAPER_SAMPLES).radius_over_sigma, 1.92, 1e-3);
}

static void check_formulas(void)
{
    pc_vec3 origin = {0.1F, 0, -0.4F}, along = {0, 0, 1}; /* it starts inside a Gaussian */
    double depth = 0;
    for (int i = 0; i < 1000; i++)
        depth += 1e-3 * pc_density(scene, COUNT, pc_add_scaled(origin, along, (i + 0.5F) * 1e-3F));
    CHECK_NEAR(pc_transmittance(scene, COUNT, origin, along, 1), exp(-depth), 1e-6);

    struct pc_blob lone = {{0, 0, 20}, 1, 2.3F / PC_ROOT_2_PI, {0, 0, 0}};
    CHECK_NEAR(pc_visibility(&lone, 1, 0, (pc_vec3){0}, along, (struct pc_ray_samples){-4, 0}),
               0.805, 1e-3);
    CHECK_NEAR(pc_visibility(&lone, 1, 0, (pc_vec3){0}, along, PC_PAPER_SAMPLES), 0.888, 1e-3);
    CHECK_NEAR(pc_visibility(&lone, 1, 0, (pc_vec3){0}, along, (struct pc_ray_samples){-4, 4}),
               0.8998, 1e-4);
}

/* The kernel and its culling, against the plain formula over all Gaussians. */
static void check_radiance(struct pc_tracer *tracer, const struct pc_rays *rays)
{
    struct pc_trace_params params = PC_TRACE_DEFAULTS;
    params.cutoff = 1e-6F;
    pc_vec3 *radiances = PC_NEW(pc_vec3, rays->tile_count * PC_TILE_RAYS);
    pc_trace(tracer, &params, scene, COUNT, rays,
             (struct pc_trace_results){.radiances = radiances});
    for (int i = 0; i < rays->tile_count; i++)
        for (int ray = 0; ray < rays->tiles[i].count; ray++) {
            pc_vec3 origin = rays->camera->centre, wanted = {0};
            pc_vec3 along = pc_unit(
                pc_sub(pc_unproject(rays->camera, (pc_vec3){rays->tiles[i].pixels[ray].x,
                                                            rays->tiles[i].pixels[ray].y, 3}),
                       origin));
            for (int q = 0; q < COUNT; q++)
                wanted =
                    pc_add_scaled(wanted, scene[q].colour,
                                  pc_visibility(scene, COUNT, q, origin, along, params.samples));
            CHECK_NEAR(pc_distance(radiances[i * PC_TILE_RAYS + ray], wanted), 0, 2e-5);
        }
    free(radiances);
}

static void check_gradient(struct pc_tracer *tracer, const struct pc_trace_params *params,
                           const struct pc_rays *rays)
{
    float found[3][COUNT * NUMBERS];
    for (int simd = 0; simd < 3; simd++) {
        struct pc_blob gradient[COUNT] = {0};
        pc_use_simd(simd);
        pc_use_threads(3 - simd);
        pc_trace(tracer, params, scene, COUNT, rays,
                 (struct pc_trace_results){.gradient = gradient});
        memcpy(found[simd], gradient, sizeof gradient);
        for (int i = 0; i < COUNT * NUMBERS; i++)
            CHECK(found[simd][i] == found[0][i]);
    }
    for (int i = 0; i < COUNT * NUMBERS; i++) {
        const float steps[NUMBERS] = {2e-3F, 2e-3F, 2e-3F, 1e-3F, 0.1F, 0.01F, 0.01F, 0.01F};
        float step = steps[i % NUMBERS];
        double rise = 0;
        for (int side = -1; side <= 1; side += 2) {
            float numbers[COUNT * NUMBERS];
            struct pc_blob moved[COUNT];
            memcpy(numbers, scene, sizeof scene);
            numbers[i] += side * step;
            memcpy(moved, numbers, sizeof scene);
            rise +=
                side * pc_trace(tracer, params, moved, COUNT, rays, (struct pc_trace_results){0});
        }
        CHECK_NEAR(found[0][i] * 2 * step, rise, 1e-4 + 0.005 * fabs(rise));
    }
}

static double rosenbrock(void *context, const float *x, float *gradient)
{
    (void)context;
    float valley = x[1] - x[0] * x[0];
    gradient[0] = 2 * (x[0] - 1) - 400 * x[0] * valley;
    gradient[1] = 200 * valley;
    return pc_square(1 - x[0]) + 100 * valley * valley;
}

static void leave_alone(void *context, const float *gradient, float *conditioned)
{
    (void)context;
    PC_COPY(conditioned, gradient, 2);
}

/* Steepest descent would take thousands of steps. */
static void check_descent(void)
{
    float x[] = {-1.2F, 1};
    struct pc_nonlinear_cg descent = {0};
    pc_nonlinear_cg_minimise(
        &descent, &(struct pc_nonlinear_cg_params){60, 0.5F, 1e-7F},
        &(struct pc_nonlinear_cg_problem){2, NULL, rosenbrock, leave_alone, NULL}, x);
    CHECK_NEAR(x[0], 1, 1e-3);
    CHECK_NEAR(x[1], 1, 1e-3);
    pc_nonlinear_cg_free(&descent);
}

int main(void)
{
    check_functions();
    check_spheres();
    check_formulas();
    check_descent();

    struct pc_camera camera = pc_camera_looking_at((pc_vec3){0.5F, 0.3F, 3}, (pc_vec3){0},
                                                   (pc_vec3){0, 1, 0}, 60, 42, 31);
    camera.k1 = -0.3F;
    pc_camera_prepare(&camera);
    struct pc_image picture = {0};
    pc_image_shape(&picture, PC_RGB, camera.width, camera.height);
    for (size_t i = 0; i < pc_image_bytes(&picture); i++)
        picture.pixels[i] = (uint8_t)(i % 3 * 70 + i % 126 + i / 200);
    struct pc_rays rays = {0};
    struct pc_tracer tracer = {0};
    pc_rays_begin(&rays, &camera);
    pc_rays_add_window(&rays, &picture, picture.window, 1);
    check_radiance(&tracer, &rays);

    struct pc_trace_params params = PC_TRACE_DEFAULTS;
    params.background = (pc_vec3){0.2F, 0.4F, 0.1F};
    check_gradient(&tracer, &params, &rays);
    params.energy = PC_ENERGY_MATCH;
    params.samples = (struct pc_ray_samples){-4, 0};
    check_gradient(&tracer, &params, &rays);
    params.fixed_visibility = (float[]){0.5F, 1, 0.2F, 0.9F};
    check_gradient(&tracer, &params, &rays);
    pc_tracer_free(&tracer);
    pc_rays_free(&rays);
    pc_image_free(&picture);
}
