/* The two stages of Robertini and others (2016): each term's value, its gradient, and the same bits
 * on every vector unit. */
#include "check.h"
#include "methods/pose/overlap_view.h"
#include "puppet.h"
#include "solve/ascent.h"

static const pc_colour red = {220, 40, 40}, blue = {40, 40, 220};
static const float gaussian_sigma = 0.03F;

static pc_vec3 hexcone_of(pc_colour colour)
{
    return pc_hexcone_from_rgb(pc_colour_vector(colour));
}

/* Red, and blue from column `edge` on. */
static void draw_edge(struct pc_image *picture, int side, int edge)
{
    pc_image_shape(picture, PC_RGB, side, side);
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            memcpy(pc_pixel(picture, x, y), x < edge ? &red : &blue, sizeof red);
}

/* A red Gaussian at column x: a Border Gaussian if it has a way `outwards`, else a Surface one. */
static double reading_at(const struct pc_quadtree *tree, float x, float sigma,
                         const pc_vec2 *outwards, const pc_vec3 *background)
{
    struct pc_colour_match match = PC_PAPER_SURFACE_DEFAULTS.match;
    struct pc_point_gaussian probe = {{x, 47.5F, sigma, hexcone_of(red)}, .weight = 1};
    struct pc_point_gaussians probes = {0};
    if (outwards)
        pc_point_gaussians_add_border(&probes, probe, *outwards, background, tree, match);
    else
        pc_point_gaussians_add(&probes, &probe, tree, match);
    pc_vec3 point = {0}, gradient = {0};
    pc_point_gaussians_evaluate(&probes, &point);
    double total = pc_point_gaussians_total(&probes, &gradient);
    pc_point_gaussians_free(&probes);
    return total;
}

static void check_readings_across_an_edge(void)
{
    const float sigma = 5, edge = 47.5F;
    const pc_vec2 right = {1, 0}, left = {-1, 0}, down = {0, 1};
    const pc_vec3 known = hexcone_of(blue), mistaken = hexcone_of((pc_colour){40, 220, 40});
    struct pc_image picture = {0};
    struct pc_quadtree tree = {0};
    draw_edge(&picture, 96, 48);
    struct pc_quadtree_params squares = pc_quadtree_params_for(&picture, sigma);
    for (; squares.most_levels > 0; squares.most_levels--) { /* fused squares read as small ones */
        pc_quadtree_build(&tree, &picture, NULL, picture.window, squares);
        CHECK_NEAR(reading_at(&tree, 24, sigma, NULL, NULL), 1, 0.02);
        CHECK_NEAR(reading_at(&tree, edge, sigma, NULL, NULL), 0.5, 0.01);
        CHECK_NEAR(reading_at(&tree, 72, sigma, NULL, NULL), 0, 0);

        /* Each half is a sigma from the edge, and an overlap falls as exp(-d^2 / V). Summing at the
         * squares' middles takes two thirds of their variance off V. */
        float image_sigma = (float)tree.levels[tree.level_count - 1].side / 2;
        double gain = erff(sigma / sqrtf(pc_square(sigma) + pc_square(image_sigma) / 3));
        CHECK_NEAR(reading_at(&tree, edge, sigma, &right, NULL), 1 + gain, 0.01);
        CHECK_NEAR(reading_at(&tree, edge, sigma, &left, NULL), 1 - gain, 0.01);
        CHECK_NEAR(reading_at(&tree, edge, sigma, &down, NULL), 1, 0.02);
        CHECK_NEAR(reading_at(&tree, 24, sigma, &right, NULL), 1, 0.02);
        CHECK_NEAR(reading_at(&tree, 72, sigma, &right, NULL), 1, 0.02);
        CHECK_NEAR(reading_at(&tree, edge, sigma, &right, &known), 1 + gain, 0.01);
        CHECK_NEAR(reading_at(&tree, edge, sigma, &right, &mistaken), (1 + gain) / 2, 0.01);
    }
    pc_quadtree_free(&tree);
    pc_image_free(&picture);
}

/* Compares unknowns `first` to `count`, as a share of the largest derivative among them. */
static void check_gradient(pc_objective *energy, void *context, float *unknowns, int first,
                           int count, double tolerance)
{
    const float step = 1e-3F;
    const int most_tried = 100;
    float *gradient = PC_NEW(float, count), *unused = PC_NEW(float, count), largest = 0;
    energy(context, unknowns, gradient);
    for (int i = first; i < count; i++)
        largest = pc_maxf(largest, fabsf(gradient[i]));
    CHECK(largest > 0);

    for (int i = first; i < count; i += 1 + (count - first) / most_tried) {
        float kept = unknowns[i];
        unknowns[i] = kept + step;
        double above = energy(context, unknowns, unused);
        unknowns[i] = kept - step;
        double below = energy(context, unknowns, unused);
        unknowns[i] = kept;
        CHECK_NEAR(gradient[i], (above - below) / (2 * step), tolerance * largest);
    }

    PC_FREE(gradient, unused);
}

static void check_vector_units(pc_objective *energy, void *context, const float *unknowns,
                               int count)
{
    float *plain = PC_NEW(float, count), *gradient = PC_NEW(float, count);
    pc_use_simd(PC_SIMD_OFF);
    double wanted = energy(context, unknowns, plain);
    for (enum pc_simd unit = PC_SIMD_AVX2; unit <= PC_SIMD_WIDEST; unit++) {
        pc_use_simd(unit);
        CHECK(energy(context, unknowns, gradient) == wanted);
        for (int i = 0; i < count; i++)
            CHECK(gradient[i] == plain[i]);
    }
    PC_FREE(plain, gradient);
}

static void scatter(float *offsets, int count)
{
    for (int i = 0; i < count; i++)
        offsets[i] = 0.01F * sinf((float)i * (float)i);
}

static void bend(float *pose)
{
    const float bent[PUPPET_DOFS] = {0.01F, -0.015F, 0.005F, 0.03F, -0.02F, 0.01F, 0.04F, -0.03F};
    PC_COPY(pose, bent, PUPPET_DOFS);
}

static void check_stage_two_gradient(const struct puppet *puppet,
                                     struct pc_paper_surface_params params)
{
    struct pc_paper_energy energy;
    puppet_energy(puppet, &params, gaussian_sigma, &energy);
    int pose_at = (int)pc_paper_pose_at(&energy), count = pose_at + PUPPET_DOFS;
    float *unknowns = PC_NEW(float, count);
    scatter(unknowns, pose_at);
    bend(unknowns + pose_at);
    check_gradient(pc_paper_energy_evaluate, &energy, unknowns, 0, count, 0.004);
    check_gradient(pc_paper_energy_evaluate, &energy, unknowns, pose_at, count,
                   0.004); /* seen: 0.002 */
    check_vector_units(pc_paper_energy_evaluate, &energy, unknowns, count);
    free(unknowns);
    pc_paper_energy_free(&energy);
}

static struct pc_paper_surface_params weighted(float surface, float border, float skin,
                                               float smooth)
{
    struct pc_paper_surface_params params = PC_PAPER_SURFACE_DEFAULTS;
    params.surface_weight = surface;
    params.border_weight = border;
    params.skin_weight = skin;
    params.smooth_weight = smooth;
    return params;
}

/* At the start pose, with the first `moved` vertices offset along x. */
static double energy_of_shift(const struct puppet *puppet, struct pc_paper_surface_params params,
                              int moved, float shift)
{
    struct pc_paper_energy energy;
    puppet_energy(puppet, &params, gaussian_sigma, &energy);
    ptrdiff_t count = pc_paper_pose_at(&energy) + PUPPET_DOFS;
    float *unknowns = PC_NEW(float, count), *gradient = PC_NEW(float, count);
    for (ptrdiff_t v = 0; v < moved; v++)
        unknowns[3 * v] = shift;
    double value = pc_paper_energy_evaluate(&energy, unknowns, gradient);
    PC_FREE(unknowns, gradient);
    pc_paper_energy_free(&energy);
    return value;
}

static void check_skinning_value(struct puppet *puppet)
{
    const struct pc_paper_surface_params skin = weighted(0, 0, 1, 0);
    const float shift = 0.02F, cloth_tie = 10;
    int count = puppet->skin.template.vertex_count;
    double size = pc_skeleton_size(&puppet->skin.body);
    double cloth =
        cloth_tie / 2 * pc_mesh_area(&puppet->skin.template) * shift * shift / pow(size, 4);
    CHECK_NEAR(energy_of_shift(puppet, skin, count, 0), 0, 0);
    CHECK_NEAR(energy_of_shift(puppet, skin, count, shift) / cloth, 1, 1e-3);
    for (int v = 0; v < count; v++)
        puppet->skin.bindings[v].rigidity = 1;
    CHECK_NEAR(energy_of_shift(puppet, skin, count, shift) / cloth, 1000, 1);
    for (int v = 0; v < count; v++)
        puppet->skin.bindings[v].rigidity = 0;
}

/* A spike changes its own Laplacian once for each neighbour, and each neighbour's once. */
static void check_laplacian_value(const struct puppet *puppet)
{
    const struct pc_paper_surface_params smooth = weighted(0, 0, 0, 1);
    const float shift = 0.02F;
    struct pc_paper_energy energy;
    puppet_energy(puppet, &smooth, gaussian_sigma, &energy);
    int valence = pc_csr_row_size(&energy.neighbours, 0);
    double weight = (double)energy.bendings[0] * valence * valence;
    for (int i = 0; i < valence; i++)
        weight += energy.bendings[energy.neighbours.items[i]];
    double spike = weight * shift * shift / 2;
    CHECK_NEAR(energy_of_shift(puppet, smooth, 1, shift) / spike, 1, 1e-4);
    CHECK_NEAR(energy_of_shift(puppet, smooth, energy.mesh.vertex_count, shift) / spike, 0, 1e-6);
    pc_paper_energy_free(&energy);
}

/* The two terms are quadratic, so one of Newton's steps undoes any offsets. */
static void check_curvature(const struct puppet *puppet)
{
    const struct pc_paper_surface_params params = weighted(0, 0, 1, 1);
    struct pc_paper_energy energy;
    puppet_energy(puppet, &params, gaussian_sigma, &energy);
    int pose_at = (int)pc_paper_pose_at(&energy), count = pose_at + PUPPET_DOFS;
    float *unknowns = PC_NEW(float, count), *gradient = PC_NEW(float, count);
    scatter(unknowns, pose_at);
    pc_paper_energy_evaluate(&energy, unknowns, gradient);
    struct pc_sparse *hessian = pc_sparse_new(energy.mesh.vertex_count);
    pc_paper_energy_hessian(&energy, hessian);
    CHECK(pc_sparse_factorise(hessian, &(struct pc_error){0}));
    pc_sparse_solve(hessian, gradient, 3);
    for (int i = 0; i < pose_at; i++)
        CHECK_NEAR(gradient[i], unknowns[i], 1e-6);
    pc_sparse_free(hessian);
    PC_FREE(unknowns, gradient);
    pc_paper_energy_free(&energy);
}

/* The radius of the ball that would look as large to the first camera. */
static double outline_radius(const struct pc_cameras *cameras, const struct pc_mesh *mesh)
{
    const struct pc_camera *camera = cameras->items;
    struct pc_image_set masks = film_masks(cameras, mesh);
    double area = 0;
    for (int y = 0; y < camera->height; y++)
        for (int x = 0; x < camera->width; x++)
            area += pc_mask_at(masks.images, x, y);
    pc_image_set_free(&masks);
    return pc_length(camera->centre) * sin(atan(sqrt(area / M_PI) / pc_camera_focal(camera)));
}

static double fitted_radius(const struct puppet *puppet, struct pc_paper_surface_params params,
                            const struct pc_image_set *masks)
{
    float pose[PUPPET_DOFS] = {0};
    struct pc_mesh ball = {0};
    pc_mesh_copy(&ball, &puppet->skin.template);
    struct pc_surface_method *method =
        pc_paper_surface_method(&puppet->skin, &puppet->stale, &params);
    struct pc_view views[PUPPET_CAMERAS];
    const struct pc_frame frame = puppet_frame(puppet, masks, views);
    method->solve(method, &(struct pc_surface_task){.frame = &frame}, pose, ball.positions);
    double radius = outline_radius(&puppet->cameras, &ball);
    method->free(method);
    pc_mesh_free(&ball);
    return radius;
}

/* The masks show a smaller ball than the pictures do, so it is plain which of them was followed. */
static void check_fit(const struct puppet *puppet)
{
    const float masked_radius = 0.48F;
    struct pc_mesh masked = make_sphere(masked_radius, 40);
    struct pc_image_set masks = film_masks(&puppet->cameras, &masked);
    CHECK_NEAR(fitted_radius(puppet, weighted(0, 0, 1, 1), NULL), puppet_radius, 0.001);
    CHECK(puppet_filmed_radius - puppet_radius > 0.015); /* so standing still fails below */
    /* Seen: 0.013 and 0.004 short, of 0.02. No Surface Gaussian lies on the outline. */
    CHECK_NEAR(fitted_radius(puppet, weighted(1, 0, 1, 1), NULL), puppet_filmed_radius, 0.015);
    CHECK_NEAR(fitted_radius(puppet, weighted(0, 1, 1, 1), NULL), puppet_filmed_radius, 0.005);
    CHECK_NEAR(fitted_radius(puppet, weighted(0, 1, 1, 1), &masks), masked_radius, 0.002);
    pc_image_set_free(&masks);
    pc_mesh_free(&masked);
}

/* The sum of methods/pose/overlap.c, pair by pair, for Model Gaussians that all have one colour. */
static double area_covered(const struct pc_overlap_view *view, float tolerance)
{
    double covered = 0;
    for (int i = 0; i < view->tree.count; i++) {
        const struct pc_gaussian *image = &view->tree.gaussians[i];
        double sum = 0;
        for (int m = 0; m < view->model_count; m++) {
            const struct pc_gaussian *model = &view->models[m].gaussian;
            double variance = pc_square(model->sigma) + pc_square(image->sigma);
            double squared = pc_square(model->x - image->x) + pc_square(model->y - image->y);
            sum += pc_match_colours((struct pc_colour_match){tolerance, PC_OVERLAP_VALUE_SCALE},
                                    hexcone_of(red), image->colour) *
                   2 * model->sigma * (view->normalised ? image->sigma : model->sigma) / variance *
                   exp(-squared / variance);
        }
        covered += pc_square(2 * image->sigma / view->span) * fmin(sum, 1);
    }
    return covered;
}

static void check_stage_one_value(const struct pc_camera *camera)
{
    pc_vec3 colour = pc_discount_value(hexcone_of(red), PC_OVERLAP_VALUE_SCALE);
    const struct pc_blob blobs[] = {{.centre = {0, 0, 0}, .sigma = 0.1F, .colour = colour},
                                    {.centre = {0, 0.1F, 0.05F}, .sigma = 0.07F, .colour = colour}};
    struct pc_paper_pose_params params = PC_PAPER_POSE_DEFAULTS;
    struct pc_image picture = {0};
    struct pc_overlap_view view = {0};
    const struct pc_view input = {*camera, .picture = &picture};
    draw_edge(&picture, camera->width, camera->width / 2);
    for (int normalised = 0; normalised < 2; normalised++) {
        params.normalised = normalised;
        pc_overlap_view_set(&view, &params, &input, blobs, 2, 1);
        pc_overlap_view_evaluate(&view, blobs);
        CHECK_NEAR(view.covered / area_covered(&view, params.tolerance), 1, 1e-3);
    }
    pc_overlap_view_free(&view);
    pc_image_free(&picture);
}

static void check_stage_one_gradient(const struct puppet *puppet, bool normalised)
{
    struct pc_paper_pose_params params = PC_PAPER_POSE_DEFAULTS;
    params.tolerance = 0.5F; /* or little of the pattern would match */
    params.normalised = normalised;
    params.iterations = 0;
    struct pc_pose_method *method =
        pc_overlap_pose_method(&puppet->skin.body, &puppet->cameras, &params);
    float pose[PUPPET_DOFS] = {0}, confidences[2];
    method->solve(method, &(struct pc_pose_task){.frame = &puppet->frame}, pose, confidences);
    bend(pose);
    check_gradient(pc_overlap_pose_energy, method, pose, 0, PUPPET_DOFS,
                   0.015); /* seen: 0.008, from the clamp's corner */
    check_vector_units(pc_overlap_pose_energy, method, pose, PUPPET_DOFS);
    method->free(method);
}

int main(void)
{
    struct puppet puppet;
    pc_use_threads(1);
    puppet_make(&puppet, 10, 400);
    check_stage_one_value(puppet.cameras.items);
    check_stage_one_gradient(&puppet, false);
    check_stage_one_gradient(&puppet, true);

    check_readings_across_an_edge();
    check_skinning_value(&puppet);
    check_laplacian_value(&puppet);
    check_curvature(&puppet);
    check_stage_two_gradient(&puppet, weighted(1, 0, 0, 0));
    check_stage_two_gradient(&puppet, weighted(0, 1, 0, 0));
    check_stage_two_gradient(&puppet, weighted(0, 0, 1, 0));
    check_stage_two_gradient(&puppet, weighted(0, 0, 0, 1));
    check_stage_two_gradient(&puppet, weighted(1, 1, 1, 1));
    puppet_free(&puppet);

    puppet_make(&puppet, 30, 800);
    check_fit(&puppet);
    puppet_free(&puppet);
}
