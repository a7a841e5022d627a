/* The energy of Surface Gaussians: its value against the paper's sums, and its gradient. */
#include "check.h"
#include "sheet.h"

enum { SIDE = 13, COUNT = SIDE * SIDE, CAMERAS = 3, SIZE = 96 };
static const float SIGMA = 0.02F, MILLIMETRE = 0.001F;

static void scatter(float *values, float size, int seed)
{
    for (int v = 0; v < COUNT; v++)
        values[v] = size * sinf((float)(v * v + seed));
}

/* Equations 2, 3, 9 and 10 over all pairs, with none of the product's pruning or packing. */
static double plain_similarity(const struct pc_gaussian_method *method, const struct sheet *sheet,
                               const float *k, int *saturated)
{
    double similarity = 0;
    for (int c = 0; c < CAMERAS; c++) {
        const struct pc_camera *camera = &sheet->cameras.items[c];
        const struct pc_quadtree *tree = &method->views[c].tree;
        for (int i = 0; i < tree->count; i++) {
            struct pc_gaussian image = tree->gaussians[i];
            double sum = 0;
            for (int v = 0; v < COUNT; v++) {
                pc_vec3 at =
                    pc_project(camera, pc_add_scaled(sheet->mesh.positions[v],
                                                     sheet->mesh.normals[v], k[v] * MILLIMETRE));
                double sigma = SIGMA * camera->fx / at.z;
                double spread = sigma * sigma + image.sigma * image.sigma;
                double away = pow(at.x - image.x, 2) + pow(at.y - image.y, 2);
                double unlike = pc_distance_squared(method->colours[v], image.colour) / 0.15;
                double alike = unlike < 1 ? pow(1 - unlike, 4) * (4 * unlike + 1) : 0;
                double other = method->params.normalised ? image.sigma : sigma;
                sum += alike * 2 * sigma * other / spread * exp(-away / spread);
            }
            *saturated += sum > 1;
            similarity += fmin(sum, 1) / tree->count / CAMERAS;
        }
    }
    return similarity;
}

/* The mean error of central differences, as a share of the gradient's mean size. */
static double gradient_error(struct pc_gaussian_method *method, float *k, float step)
{
    float gradient[COUNT], unused[COUNT];
    double error = 0, size = 0;
    pc_gaussian_energy(method, k, gradient);
    for (int v = 0; v < COUNT; v++) {
        float kept = k[v];
        k[v] = kept + step;
        double above = pc_gaussian_energy(method, k, unused);
        k[v] = kept - step;
        double below = pc_gaussian_energy(method, k, unused);
        k[v] = kept;
        error += fabs((above - below) / (2 * step) - gradient[v]);
        size += fabsf(gradient[v]);
    }
    return error / size;
}

static void check_similarity(const struct sheet *sheet, bool normalised)
{
    struct pc_gaussian_method method = {.params = pc_gaussian_paper_params()};
    method.params.smoothness = 0;
    method.params.normalised = normalised;
    pc_gaussian_begin_frame(&method, &sheet->frame);
    float k[COUNT], gradient[COUNT];
    scatter(k, 60, 1);
    int saturated = 0;
    double plain = plain_similarity(&method, sheet, k, &saturated);
    CHECK(saturated > 10);

    /* Pruning loses up to 0.8% of the sum. Rounding and the minimum's corners cost 1.5e-4. */
    CHECK_NEAR(pc_gaussian_energy(&method, k, gradient) / plain, 1, 0.01);
    CHECK_NEAR(gradient_error(&method, k, 0.02F), 0, 5e-4);
    pc_gaussian_method_free(&method);
}

/* With no pairs, only the two quadratic terms are left, and central differences are exact. */
static void check_penalties(const struct sheet *sheet)
{
    float k[COUNT] = {0}, gradient[COUNT], latest[COUNT], earlier[COUNT];
    struct pc_gaussian_frame frame = sheet->frame;
    struct pc_gaussian_method method = {.params = pc_gaussian_paper_params()};
    method.params.pixel_limit = 0;
    method.params.smoothness = method.params.steadiness = 1;
    pc_gaussian_begin_frame(&method, &frame);

    /* One inner vertex raised by 2: its six links count from both ends, each with T(1/2) / 6. */
    k[COUNT / 2] = 2;
    CHECK_NEAR(pc_gaussian_energy(&method, k, gradient), -2 * 0.1875 * 4, 1e-6);

    /* A surface that rises by 1 mm and then by 3 has a bend of 1 at each vertex. */
    for (int v = 0; v < COUNT; v++) {
        earlier[v] = 1 * MILLIMETRE;
        latest[v] = 2 * MILLIMETRE;
        k[v] = 5;
    }
    frame.history[0] = latest;
    frame.history[1] = earlier;
    frame.history_count = 1;
    CHECK_NEAR(pc_gaussian_energy(&method, k, gradient), 0, 0);
    frame.history_count = 2;
    CHECK_NEAR(pc_gaussian_energy(&method, k, gradient), -COUNT, 1e-3);

    scatter(k, 5, 1);
    scatter(latest, 3 * MILLIMETRE, 2);
    scatter(earlier, 3 * MILLIMETRE, 3);
    pc_smoothness_build(&method.smoothness, frame.mesh, 4);
    CHECK_NEAR(gradient_error(&method, k, 0.5F), 0, 1e-5);
    pc_gaussian_method_free(&method);
}

/* A triangle above the sheet hides its middle from the first camera. */
static void check_hiding(const struct sheet *sheet)
{
    struct pc_mesh both = {0};
    struct pc_vertex_visibility visibility = {0};
    int triangle_count = sheet->mesh.triangle_count;
    pc_mesh_copy(&both, &sheet->mesh);
    pc_mesh_resize(&both, COUNT + 3, triangle_count + 1);
    both.positions[COUNT] = (pc_vec3){0, -0.1F, 0.2F};
    both.positions[COUNT + 1] = (pc_vec3){0.3F, 0, 0.2F};
    both.positions[COUNT + 2] = (pc_vec3){0, 0.1F, 0.2F};
    both.triangles[triangle_count] = (pc_triangle){{COUNT, COUNT + 1, COUNT + 2}};
    pc_mesh_update_normals(&both);
    pc_find_visibility(&visibility, &sheet->cameras.items[0], &both);
    CHECK_NEAR(sheet->visibilities[0].facing[COUNT / 2], 1.5 / hypot(1, 1.5), 1e-6);
    CHECK(visibility.facing[COUNT / 2] == 0 && visibility.facing[0] > 0);
    pc_visibility_free(&visibility);
    pc_mesh_free(&both);
}

int main(void)
{
    struct sheet sheet;
    sheet_make(&sheet, CAMERAS, SIDE, SIZE, SIGMA);
    check_similarity(&sheet, true);
    check_similarity(&sheet, false);
    check_penalties(&sheet);
    check_hiding(&sheet);
    sheet_free(&sheet);
}
