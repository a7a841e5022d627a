/* The energies of the default pose tracker: their values, and their gradients. */
#include <float.h>

#include "check.h"
#include "mannequin.h"

static void check_logarithm(void)
{
    CHECK(pc_lanes_log(1) == 0);
    for (uint32_t bits = 0x00800000; bits < 0x7f800000; bits += 4099) { /* the normal floats */
        float x = pc_floats_from_bits((int32_t)bits);
        CHECK_NEAR(pc_lanes_log(x), log((double)x), 2e-7 + FLT_EPSILON * fabs(log((double)x)));
    }
}

/* Four discs: two overlap, one lies behind both, and one is cut by the picture's corner. */
enum { DISCS = 4, WIDE = 40, HIGH = 32, BINS = 3 };
static const float likelihoods[DISCS][PC_BINS] = {
    {2, 0.3F, 0.1F}, {0.2F, 1.5F, 0.4F}, {0.1F, 0.5F, 3}, {1, 2, 0.2F}};
static const struct pc_disc discs[DISCS] = {
    {0, 14.3F, 15.1F, 6, 0.7F, .depth = 3, .likelihoods = likelihoods[0]},
    {1, 20.6F, 12.4F, 4.5F, 1.5F, .depth = 2, .likelihoods = likelihoods[1]},
    {2, 19.2F, 19.7F, 7, 0.4F, .depth = 4, .likelihoods = likelihoods[2]},
    {3, 38.5F, -1.2F, 5, 1, .depth = 1, .likelihoods = likelihoods[3]},
};

static int bin_at(int x, int y)
{
    return (x / 9 + y / 7) % BINS;
}

static float inverse_likelihood_at(int x, int y)
{
    return 1.5F + sinf(0.3F * x + 0.2F * y);
}

/* The formula of methods/pose/splat.h, in doubles, over every cell and disc. */
static double splat_formula(const struct pc_disc *all)
{
    const int nearest_first[DISCS] = {3, 1, 0, 2};
    double energy = 0;
    for (int y = 0; y < HIGH; y++)
        for (int x = 0; x < WIDE; x++) {
            double mixture = 0, clear = 1;
            for (int i = 0; i < DISCS; i++) {
                const struct pc_disc *disc = &all[nearest_first[i]];
                double s = (pow(disc->radius, 2) - pow(x - disc->x, 2) - pow(y - disc->y, 2)) /
                           (2.0 * disc->radius * disc->edge);
                double opacity = fmax(1 - exp2(exp((double)PC_SPLAT_CUTOFF) - exp(s)), 0);
                mixture +=
                    clear * opacity * disc->likelihoods[bin_at(x, y)] * inverse_likelihood_at(x, y);
                clear *= 1 - opacity;
            }
            energy -= log(mixture + clear);
        }
    return energy;
}

static double splat_derivative(int disc, pc_vec3 direction)
{
    const float step = 1.0F / 1024;
    double gradient = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        struct pc_disc moved[DISCS];
        PC_COPY(moved, discs, DISCS);
        moved[disc].x += sign * step * direction.x;
        moved[disc].y += sign * step * direction.y;
        moved[disc].radius += sign * step * direction.z;
        gradient += sign * splat_formula(moved) / (2 * step);
    }
    return gradient;
}

static void check_splats(void)
{
    struct pc_cells cells;
    struct pc_splats splats = {.count = DISCS, .discs = PC_NEW(struct pc_disc, DISCS)};
    int32_t bins[WIDE * HIGH];
    float inverse_likelihood[WIDE * HIGH];
    pc_cells_init(&cells, WIDE, HIGH, 1);
    for (int y = 0; y < HIGH; y++)
        for (int x = 0; x < WIDE; x++) {
            bins[pc_cell_index(&cells, x, y)] = bin_at(x, y);
            inverse_likelihood[pc_cell_index(&cells, x, y)] = inverse_likelihood_at(x, y);
        }
    PC_COPY(splats.discs, discs, DISCS);
    pc_list_footprints(&splats, cells.tiles_wide, cells.tiles_high);
    pc_splat_discs(&splats, bins, inverse_likelihood);
    CHECK_NEAR(splats.energy, splat_formula(discs), 0.01);
    for (const struct pc_disc *disc = splats.discs; disc < splats.discs + DISCS; disc++) {
        pc_vec3 wanted = {splat_derivative(disc->sphere, PC_IDENTITY.x),
                          splat_derivative(disc->sphere, PC_IDENTITY.y),
                          splat_derivative(disc->sphere, PC_IDENTITY.z)};
        CHECK(pc_length(wanted) > 1);
        CHECK_NEAR(pc_distance(disc->gradient, wanted) / pc_length(wanted), 0, 2e-3);
    }

    splats.count = 1;
    splats.discs[0].x = -100;
    pc_list_footprints(&splats, cells.tiles_wide, cells.tiles_high);
    pc_splat_discs(&splats, bins, inverse_likelihood);
    CHECK(splats.energy == 0 && pc_length(splats.discs[0].gradient) == 0);
    pc_splats_free(&splats);
    pc_cells_free(&cells);
}

/* Against the picture's own conversion, however the planes are turned and cells split their chroma.
 */
static void check_planar_cells(void)
{
    enum { WIDTH = 94, HEIGHT = 122 };
    static uint8_t planes[3][HEIGHT + 1][WIDTH];
    for (int i = 0; i < 3 * HEIGHT * WIDTH; i++)
        planes[i % 3][i / 3 / WIDTH][i / 3 % WIDTH] =
            (uint8_t)pc_clampf(128 + 20 * pc_normal(2, i), 90, 166);
    struct pc_decoded_picture decoded = {.yuv = {.planes = {*planes[0], *planes[1], *planes[2]},
                                                 .strides = {WIDTH, WIDTH, WIDTH},
                                                 .depth = 8,
                                                 .rgb_from_yuv = {{0.004F, 0, 0.006F},
                                                                  {0.004F, -0.001F, -0.002F},
                                                                  {0.004F, 0.007F, 0}},
                                                 .zero = {0, 128, 128}},
                                         .width = WIDTH,
                                         .height = HEIGHT};
    for (int trial = 0; trial < 8 * 2 * 9; trial++) {
        decoded.turn = trial % 8;
        decoded.yuv.x_shift = decoded.yuv.y_shift = trial / 8 % 2;
        bool is_transposed = decoded.turn & PC_TRANSPOSE;
        struct pc_image picture = {.kind = PC_RGB,
                                   .full_width = is_transposed ? HEIGHT : WIDTH,
                                   .full_height = is_transposed ? WIDTH : HEIGHT,
                                   .decoded = &decoded},
                        rgb = {0};
        pc_picture_part(&picture, pc_picture_extent(&picture), &rgb);
        struct pc_cells cells[2];
        for (int i = 0; i < 2; i++) {
            pc_cells_init(&cells[i], picture.full_width, picture.full_height, 1 + trial / 16);
            struct pc_window tiles = {1, 1, cells[i].tiles_wide - 1, cells[i].tiles_high - 1};
            pc_cells_fill(&cells[i], tiles, i ? &rgb : &picture, NULL);
        }
        float worst = 0;
        for (int i = 0; i < cells->count; i++)
            worst =
                pc_maxf(worst, pc_distance(pc_cell_rgb(&cells[0], i), pc_cell_rgb(&cells[1], i)));
        CHECK(cells->rgb[0][cells->count - 1] > 0);
        CHECK_NEAR(worst, 0,
                   decoded.yuv.x_shift ? 4.2 : 0.9); /* pixels are truncated, or rounded */
        pc_cells_free(&cells[0]);
        pc_cells_free(&cells[1]);
        pc_image_free(&rgb);
    }
}

/* Gives an energy of the mannequin as posed, and adds it to its equations. */
typedef double term(struct mannequin *mannequin, const float *pose);

static double evaluate(struct mannequin *mannequin, term *energy, const float *pose)
{
    mannequin_pose(mannequin, pose);
    double value = energy(mannequin, pose);
    pc_normal_equations_assemble(&mannequin->equations);
    return value;
}

/* The length of the gradient's error, over that of the gradient by central differences. */
static double gradient_error(struct mannequin *mannequin, term *energy, float *pose, float step)
{
    double error = 0, length = 0;
    for (int f = 0; f < mannequin->body.dof_count; f++) {
        float value = pose[f];
        pose[f] = value + step;
        double more = evaluate(mannequin, energy, pose);
        pose[f] = value - step;
        double gradient = (more - evaluate(mannequin, energy, pose)) / (2 * step);
        pose[f] = value;
        evaluate(mannequin, energy, pose);
        error += pow(mannequin->equations.gradient[f] - gradient, 2);
        length += gradient * gradient;
    }
    return sqrt(error / length);
}

static void shake(const struct pc_skeleton *body, float spread, float *pose)
{
    for (int f = 0; f < body->dof_count; f++)
        pose[f] =
            body->start[f] + spread * pc_normal(1, f) * (body->dofs[f].is_prismatic ? 0.3F : 1);
}

static double region_energy(struct mannequin *mannequin, const float *pose)
{
    (void)pose;
    struct pc_region_term *region = &mannequin->objective.region;
    double energy = pc_region_term_evaluate(region, 2 * PC_SHARPEST_EDGE * region->size);
    for (int i = 0; i < mannequin->body.sphere_count; i++)
        pc_normal_equations_add_point(&mannequin->equations, mannequin->body.spheres[i].joint,
                                      region->spheres[i].centre, region->spheres[i].gradient,
                                      region->spheres[i].hessian);
    return energy;
}

static double photometric_energy(struct mannequin *mannequin, const float *pose)
{
    (void)pose;
    struct pc_pose_energy *objective = &mannequin->objective;
    pc_photometric_evaluate(objective->photometric, &mannequin->view.camera, &mannequin->equations,
                            objective->sample_level, 2);
    for (int j = 0; j < mannequin->body.joint_count; j++)
        pc_twist_term_add(&mannequin->equations.bone_terms[j],
                          &objective->photometric->bone_terms[j]);
    return objective->photometric->energy;
}

static void check_photometric_term(struct mannequin *mannequin, float *pose)
{
    for (int level = 0; level < PC_SAMPLE_LEVELS; level++) {
        mannequin->objective.sample_level = level;
        CHECK_NEAR(evaluate(mannequin, photometric_energy, mannequin->body.start), 0, 1e-3);

        /* So near its minimum, the term is the quadratic of its equations. */
        shake(&mannequin->body, 3e-4F, pose);
        double energy = evaluate(mannequin, photometric_energy, pose), quadratic = 0;
        for (int f = 0, size = mannequin->body.dof_count; f < size; f++)
            for (int e = 0; e <= f; e++)
                quadratic += mannequin->equations.matrix[f * size + e] * (e == f ? 0.5 : 1) *
                             (pose[f] - mannequin->body.start[f]) *
                             (pose[e] - mannequin->body.start[e]);
        CHECK_NEAR(quadratic / energy, 1, 0.03);

        shake(&mannequin->body, 0.02F, pose);
        CHECK_NEAR(gradient_error(mannequin, photometric_energy, pose, 5e-5F), 0, 6e-3);
    }
}

static double collision_energy(struct mannequin *mannequin, const float *pose)
{
    (void)pose;
    return pc_collision_energy(&mannequin->objective.collisions, &mannequin->objective.region,
                               &mannequin->equations);
}

/* The DOF that lifts a limb sideways. */
static int lift_of(const struct pc_skeleton *body, const char *joint)
{
    return body->joints[pc_find_joint(body, joint)].first_dof + 2;
}

static void check_collisions(struct mannequin *mannequin, float *pose)
{
    const struct pc_skeleton *body = &mannequin->body;
    const char *const limbs[] = {"l_shoulder", "l_hip"}; /* meet the trunk, and the other leg */
    CHECK(evaluate(mannequin, collision_energy, body->start) == 0);
    for (int i = 0; i < PC_COUNT(limbs); i++) {
        shake(body, 0.01F, pose);
        pose[lift_of(body, limbs[i])] = 0.8F;
        CHECK(evaluate(mannequin, collision_energy, pose) == 0);
        pose[lift_of(body, limbs[i])] = i ? -0.3F : -0.8F;
        CHECK(evaluate(mannequin, collision_energy, pose) > 10);
        CHECK_NEAR(gradient_error(mannequin, collision_energy, pose, 5e-4F), 0, 1e-3);
    }
}

static double keypoint_energy(struct mannequin *mannequin, const float *pose)
{
    (void)pose;
    return pc_keypoint_energy(&mannequin->objective.keypoints, 1, &mannequin->equations);
}

/* The camera sees every marker of the start pose. */
static void check_keypoint_term(struct mannequin *mannequin, float *pose)
{
    const struct pc_skeleton *body = &mannequin->body;
    struct pc_keypoint_term *own = &mannequin->objective.keypoints;
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_keypoints keypoints = {0};
    struct pc_keypoint *points =
        pc_add_detection(&keypoints, pc_person_number(names, PC_ONLY_ACTOR))->points;
    mannequin_pose(mannequin, body->start);
    for (const struct pc_marker *marker = own->markers; marker < own->markers + own->marker_count;
         marker++) {
        pc_vec3 at = pc_project(&mannequin->view.camera,
                                pc_world_from_rest(body, mannequin->objective.kinematics.bones,
                                                   marker->bone, marker->rest));
        points[pc_landmark_number(names, marker->name)] =
            (struct pc_keypoint){{at.x, at.y}, .confidence = 0.8F};
    }
    struct pc_view view = {.camera = mannequin->view.camera, .keypoints = &keypoints};
    struct pc_frame frame = {.view_count = 1, .views = &view, .keypoint_names = names};
    pc_keypoint_term_set_frame(own, &frame);
    CHECK(own->ray_count == own->marker_count);
    CHECK_NEAR(evaluate(mannequin, keypoint_energy, body->start), 0, 1e-4);

    /* Within the loss's quadratic part, and far out in its tail. */
    for (int is_far = 0; is_far < 2; is_far++) {
        shake(body, is_far ? 0.3F : 0.02F, pose);
        CHECK(evaluate(mannequin, keypoint_energy, pose) > 10);
        CHECK_NEAR(gradient_error(mannequin, keypoint_energy, pose, 5e-4F), 0, 2e-3);
    }

    /* An outlier that is twice as far costs less than half as much again. */
    double costs[2];
    for (int i = 0; i < 2; i++) {
        points[PC_L_WRIST].pixel.x += 60;
        pc_keypoint_term_set_frame(own, &frame);
        costs[i] = evaluate(mannequin, keypoint_energy, body->start);
    }
    CHECK(costs[1] > costs[0] && costs[1] < 1.5 * costs[0]);
    pc_keypoint_term_set_frame(own, &mannequin->frame);
    PC_FREE(names, keypoints.items);
}

static double prior_energy(struct mannequin *mannequin, const float *pose)
{
    return pc_prior_energy(&mannequin->objective.prior, pose, mannequin->equations.gradient, NULL);
}

static void check_prior(struct mannequin *mannequin, float *pose)
{
    const struct pc_skeleton *body = &mannequin->body;
    float *predicted = PC_NEW(float, 2 * body->dof_count), *gradient = predicted + body->dof_count;
    double *hessian = PC_NEW(double, body->dof_count * body->dof_count);
    ptrdiff_t down = body->dof_count + 1; /* the diagonal */
    struct pc_pose_prior *prior = &mannequin->objective.prior;
    *prior = (struct pc_pose_prior){body,
                                    .size = 2,
                                    .limit_weight = 100,
                                    .acceleration_weight = 10,
                                    .rest_weight = 1,
                                    .predicted = predicted};

    /* The root has slid half the body's size, and a hip is 0.5 past its limit, as was expected. */
    int hip = lift_of(body, "l_hip");
    PC_COPY(pose, body->start, body->dof_count);
    float angle = pose[hip] = body->dofs[hip].high + 0.5F;
    pc_predict_pose(body, pose, pose, 1, predicted);
    CHECK(body->dofs[0].is_prismatic && body->start[hip] == 0);
    pose[0] += 1;
    CHECK_NEAR(pc_prior_energy(prior, pose, gradient, hessian),
               (10 * 0.25 + 100 * 0.25 + angle * angle) / 2, 1e-5);
    CHECK(hessian[0] == 2.5 && hessian[hip * down] == 111 && hessian[(hip - 1) * down] == 11);

    pc_predict_pose(body, pose, body->start, 0.5F, predicted);
    CHECK_NEAR(predicted[hip], 1.5 * angle, 1e-6);
    shake(body, 1, pose);
    CHECK_NEAR(gradient_error(mannequin, prior_energy, pose, 2e-3F), 0, 2e-4);
    PC_FREE(predicted, hessian);
}

/* Tracks the root along x = t + t^2 for a second, with a data term of the same weight in each
 * frame, and gives how far behind it ends. The prior is told that frames are `told` seconds apart.
 */
static float lag_behind(struct mannequin *mannequin, int rate, float told)
{
    const double data_weight = 10;
    struct pc_pose_energy *objective = &mannequin->objective;
    int count = mannequin->body.dof_count;
    float *last = PC_NEW(float, 3 * count), *before_last = last + count,
          *gradient = before_last + count;
    double *hessian = PC_NEW(double, count *count);
    for (int frame = 1; frame <= rate; frame++) {
        double t = (double)frame / rate;
        pc_pose_energy_predict(objective, last, before_last, told);
        hessian[0] = gradient[0] = 0;
        pc_prior_energy(&objective->prior, last, gradient, hessian);
        before_last[0] = last[0];
        last[0] -= (gradient[0] + data_weight * (last[0] - t - t * t)) / (hessian[0] + data_weight);
    }
    float lag = 2 - last[0];
    PC_FREE(last, hessian);
    return lag;
}

/* The prior holds a motion back equally at any frame rate. With weights per frame it would not. */
static void check_frame_rates(struct mannequin *mannequin)
{
    const int rates[] = {12, 60, 240};
    float usual = lag_behind(mannequin, 25, 0.04F);
    CHECK(usual > 0.1F);
    CHECK_NEAR(mannequin->objective.prior.acceleration_weight, 100, 1e-3);
    for (int i = 0; i < PC_COUNT(rates); i++) {
        CHECK_NEAR(lag_behind(mannequin, rates[i], 1.0F / rates[i]) / usual, 1, 0.03);
        CHECK(fabsf(logf(lag_behind(mannequin, rates[i], 0.04F) / usual)) > 0.5F);
    }
}

/* Moving the frame's camera and the body alike changes nothing, and moving one of them does. */
static void check_moving_camera(struct mannequin *mannequin, float *pose)
{
    const float shift = 0.25F;
    const struct pc_skeleton *body = &mannequin->body;
    struct pc_region_term *region = &mannequin->objective.region;
    struct pc_view moved = mannequin->view;
    double before = evaluate(mannequin, region_energy, body->start);
    moved.camera.translation =
        pc_add_scaled(moved.camera.translation,
                      pc_apply(moved.camera.camera_from_world, body->dofs[0].axis), -shift);
    pc_camera_prepare(&moved.camera);
    pc_region_term_set_frame(region, &(struct pc_frame){.view_count = 1, .views = &moved}, true);
    PC_COPY(pose, body->start, body->dof_count);
    CHECK(evaluate(mannequin, region_energy, pose) > before + 0.5 * fabs(before));
    pose[0] += shift;
    CHECK_NEAR(evaluate(mannequin, region_energy, pose) / before, 1, 0.01);
    pc_region_term_set_frame(region, &mannequin->frame, true);
}

/* Cells that are read only once the spheres reach them are as good as any, and every other cell
 * gives a blurred edge about the energy that all do. */
static void check_partial_reading(struct mannequin *mannequin, float *pose)
{
    const struct pc_skeleton *body = &mannequin->body;
    struct pc_region_term *region = &mannequin->objective.region;
    struct pc_region_view *view = region->views;
    double whole = evaluate(mannequin, region_energy, body->start);
    struct pc_window needed = view->splats.tiles;
    PC_COPY(pose, body->start, body->dof_count);
    pose[1] += 0.9F;
    mannequin_pose(mannequin, pose);
    PC_ZERO(view->background.inverse_likelihood, view->cells.count);
    pc_region_term_set_frame(region, &mannequin->frame, false);
    CHECK(pc_window_overlap(view->loaded, needed).height < needed.height);
    CHECK_NEAR(evaluate(mannequin, region_energy, body->start) / whole, 1, 1e-3);

    pc_region_term_splat(region, 0, 2 * PC_SHARPEST_EDGE * region->size);
    CHECK(view->stride == 2);
    CHECK_NEAR(pc_region_term_gather(region) / whole, 1, 0.03);
}

int main(void)
{
    pc_use_threads(1);
    check_logarithm();
    check_splats();
    check_planar_cells();

    struct mannequin mannequin;
    mannequin_make(&mannequin);
    float *pose = PC_NEW(float, mannequin.body.dof_count);
    /* The gradient leaves out how the edges' width in cells changes with depth. */
    shake(&mannequin.body, 0.05F, pose);
    CHECK_NEAR(gradient_error(&mannequin, region_energy, pose, 2e-4F), 0, 0.015);
    check_photometric_term(&mannequin, pose);
    check_collisions(&mannequin, pose);
    check_keypoint_term(&mannequin, pose);
    check_partial_reading(&mannequin, pose);
    check_moving_camera(&mannequin, pose);
    check_frame_rates(&mannequin);
    check_prior(&mannequin, pose);
    free(pose);
    mannequin_free(&mannequin);
}
