/* The M-step against the energy written out point by point, the motion prior and the colour term.
 */
#include "ball.h"
#include "check.h"
#include "math/noise.h"
#include "methods/track/icp.h"
#include "methods/track/m_step.h"

struct scene {
    struct pc_mesh mesh;
    float *areas;
    struct pc_patches patches;
    struct pc_surfel_model model;
    struct pc_patch_pose *poses, *predicted;
    struct pc_m_step_params params;
};

static pc_vec3 random_vector(uint32_t key, float deviation)
{
    return pc_scale((pc_vec3){pc_normal(key, 0), pc_normal(key, 1), pc_normal(key, 2)}, deviation);
}

static void pose_model(struct scene *scene)
{
    for (int k = 0; k < scene->patches.count; k++)
        pc_surfel_model_pose(&scene->model, &scene->patches, scene->poses, k);
}

/* The paper's equation 4. */
static double rigidity(const struct scene *scene)
{
    const struct pc_patches *patches = &scene->patches;
    struct pc_patch_blend blend = {0};
    double sum = 0;
    for (int v = 0; v < scene->mesh.vertex_count; v++) {
        int k = patches->patch_of_vertex[v], first = v ? blend.patches.start[v] : 0;
        pc_vec3 point = scene->mesh.positions[v],
                own = pc_patch_predict(&patches->items[k], &scene->poses[k], point);
        pc_patch_blend_add(&blend, patches, k, point, 0);
        for (int i = first + 1; i < blend.patches.start[v + 1]; i++) {
            int l = blend.patches.items[i];
            sum += scene->areas[v] * (blend.weights[first] + blend.weights[i]) *
                   pc_distance_squared(
                       own, pc_patch_predict(&patches->items[l], &scene->poses[l], point));
        }
    }
    pc_patch_blend_free(&blend);
    return sum;
}

static double energy(struct scene *scene)
{
    pose_model(scene);
    double sum = scene->params.stiffness * rigidity(scene), t = scene->params.point_weight;
    for (int s = 0; s < scene->model.count; s++) {
        struct pc_surfel_match match = scene->model.matches[s];
        pc_vec3 residual = pc_sub(scene->model.posed[s].position, match.position);
        sum += match.weight * (t * pc_dot(residual, residual) +
                               (1 - t) * pc_square(pc_dot(residual, match.normal)));
    }
    for (int k = 0; k < scene->patches.count; k++) {
        pc_mat3 d = pc_mat3_add_scaled(scene->poses[k].rotation, scene->predicted[k].rotation, -1);
        double turned = (pc_dot(d.x, d.x) + pc_dot(d.y, d.y) + pc_dot(d.z, d.z)) / 2;
        sum += scene->params.prior_weight * scene->patches.items[k].area *
               (pc_distance_squared(scene->poses[k].centre, scene->predicted[k].centre) +
                pc_square(scene->patches.radius) / 4 * turned);
    }
    return sum;
}

static double energy_after(struct scene *scene, int k, int unknown, float amount)
{
    struct pc_patch_pose kept = scene->poses[k];
    float step[6] = {0};
    step[unknown] = amount;
    scene->poses[k].rotation =
        pc_multiply(pc_rotation((pc_vec3){step[0], step[1], step[2]}), kept.rotation);
    scene->poses[k].centre = pc_add(kept.centre, (pc_vec3){step[3], step[4], step[5]});
    double value = energy(scene);
    scene->poses[k] = kept;
    return value;
}

/* Poses that are `scatter` from the template's, which is where the matches want the surfels. */
static void scramble(struct scene *scene, float scatter)
{
    for (int k = 0; k < scene->patches.count; k++) {
        scene->predicted[k] = (struct pc_patch_pose){PC_IDENTITY, scene->patches.items[k].centre};
        scene->poses[k].rotation = pc_rotation(random_vector(pc_hash(1, k), 5 * scatter));
        scene->poses[k].centre =
            pc_add(scene->predicted[k].centre, random_vector(pc_hash(2, k), scatter));
    }
    for (int s = 0; s < scene->model.count; s++) {
        struct pc_surfel rest = scene->model.rest[s];
        scene->model.matches[s] =
            (struct pc_surfel_match){s % 4 ? rest.area : 0, rest.position, rest.normal};
    }
}

static void assemble(struct scene *scene, struct pc_patch_solver *solver)
{
    pose_model(scene);
    pc_m_step_assemble(solver, &scene->patches, &scene->model, scene->poses, scene->predicted,
                       scene->params);
}

static void check_gradient(struct scene *scene, struct pc_patch_solver *solver)
{
    const float h = 2e-3F;
    const double rounding = 2e-7;
    double largest = 0;
    assemble(scene, solver);
    for (int k = 0; k < scene->patches.count; k += 5)
        for (int unknown = 0; unknown < 6; unknown++) {
            double derivative =
                (energy_after(scene, k, unknown, h) - energy_after(scene, k, unknown, -h)) /
                (2 * h);
            CHECK_NEAR(-2 * solver->rhs[k].at[unknown], derivative,
                       rounding + 1e-3 * fabs(derivative));
            largest = fmax(largest, fabs(derivative));
        }
    CHECK(largest > 1000 * rounding);
}

/* The energy's least value is 0, so an exact Gauss-Newton step near it leaves next to nothing. */
static double share_left_by_a_step(struct scene *scene, struct pc_patch_solver *solver)
{
    double before = energy(scene);
    assemble(scene, solver);
    pc_patch_solver_step(solver, &scene->patches, scene->poses);
    return energy(scene) / before;
}

/* A ball moves, and is then shown a tube along its path, which does not tell how far it went.
 * Returns how far its centre goes on, as a share of that first move. */
static float share_of_move(enum pc_method method, float momentum, float interval, float move)
{
    struct pc_mesh template = make_sphere(0.2F, 40),
                   tube = make_ellipsoid((pc_vec3){0.2F, 1, 0.2F}, 100), moved = {0};
    pc_mesh_copy(&moved, &template);
    for (int v = 0; v < moved.vertex_count; v++)
        moved.positions[v].y += move;
    for (pc_vec3 *p = tube.positions; p < tube.positions + tube.vertex_count; p++) {
        float girth = sqrtf(pc_maxf(1 - p->y * p->y, 1e-4F));
        *p = (pc_vec3){p->x / girth, p->y, p->z / girth};
    }
    tube.has_normals = false;
    struct pc_error err = {0};
    struct pc_icp_params params = pc_icp_defaults(method);
    params.momentum = momentum;
    struct pc_tracker *tracker = pc_icp_tracker_new(&template, "ball", params, &err);
    const struct pc_mesh *scans[] = {&template, &moved, &tube};
    float centres[3] = {0};
    for (int i = 0; i < 3; i++) {
        struct pc_estimate found;
        struct pc_frame frame = {.number = i, .interval = interval, .scan = scans[i]};
        CHECK(pc_tracker_step(tracker, &frame, &found, &err));
        for (int v = 0; v < template.vertex_count; v++)
            centres[i] += found.positions[v].y / (float)template.vertex_count;
    }
    CHECK(centres[1] - centres[0] > move / 2);
    pc_tracker_free(tracker);
    pc_mesh_free(&template);
    pc_mesh_free(&tube);
    pc_mesh_free(&moved);
    return (centres[2] - centres[1]) / (centres[1] - centres[0]);
}

/* The tube's surfels draw the ball a little way towards them, so several moves are averaged. */
static float share_carried_on(enum pc_method method, float momentum, float interval)
{
    enum { MOVES = 4 };
    float sum = 0;
    for (int i = 0; i < MOVES; i++)
        sum += share_of_move(method, momentum, interval, 0.04F + 0.008F * (float)i);
    return sum / MOVES;
}

/* Four frames' time takes the momentum to its fourth power, but not in the paper's method. */
static void check_frame_rates(void)
{
    float usual = share_carried_on(PC_METHOD_DEFAULT, 0.8F, 0.04F),
          slow = share_carried_on(PC_METHOD_DEFAULT, 0.8F, 0.16F);
    CHECK_NEAR(usual, 0.8, 0.1);
    CHECK_NEAR(slow, pow(0.8, 4), 0.1);
    CHECK_NEAR(share_carried_on(PC_METHOD_DEFAULT, powf(0.8F, 4), 0.01F), usual, 1e-3);
    CHECK(share_carried_on(PC_METHOD_PAPER, 0.8F, 0.16F) ==
          share_carried_on(PC_METHOD_PAPER, 0.8F, 0.04F));
}

static pc_vec3 painted(pc_vec3 p)
{
    return (pc_vec3){0.5F + 0.3F * sinf(15 * p.x), 0.5F + 0.3F * sinf(15 * p.y), 0.5F};
}

/* A painted ball turns on the spot, which no shape shows. The sampled gradient must be that of the
 * samples, and the tracker must find the turn, though the light has dimmed. */
static void check_colour_term(void)
{
    const pc_vec3 turn = {0.03F, 0.1F, -0.04F};
    struct pc_mesh ball = make_sphere(0.3F, 120);
    float *areas = PC_NEW(float, ball.vertex_count);
    pc_mesh_vertex_areas(&ball, areas);
    ball.has_colours = true;
    ball.colours = PC_NEW(pc_colour, ball.vertex_count);
    for (int v = 0; v < ball.vertex_count; v++)
        ball.colours[v] = pc_colour_of(pc_scale(painted(ball.positions[v]), 255));
    struct pc_patches patches;
    struct pc_surfel_model model;
    struct pc_colour_term term;
    struct pc_icp_target target = {0};
    pc_make_patches(&patches, &ball, areas, 0.15F);
    pc_make_surfel_model(&model, &patches, &ball, areas, 0.05F);
    pc_colour_term_init(&term, &model);
    pc_icp_target_set(&target, &ball, areas, 0.02F);
    pc_colour_term_sample(&term, &patches, &model, &target);
    pc_colour_term_learn(&term, &model, 0.04F);

    const float h = 2e-4F;
    struct pc_colour_sample *at_rest = PC_NEW(struct pc_colour_sample, model.count);
    PC_COPY(at_rest, term.samples, model.count);
    for (int s = 0; s < model.count; s++)
        model.posed[s].position =
            pc_add_scaled(model.rest[s].position, pc_perpendicular(model.rest[s].normal), h);
    term.is_current = false;
    pc_colour_term_sample(&term, &patches, &model, &target);
    for (int s = 0; s < model.count; s++) {
        pc_vec3 slope = pc_apply(at_rest[s].gradient, pc_perpendicular(model.rest[s].normal));
        CHECK_NEAR((term.samples[s].colour.x - at_rest[s].colour.x) / h, slope.x, 0.05);
        CHECK_NEAR(at_rest[s].colour.y, painted(model.rest[s].position).y, 0.03);
    }

    struct pc_error err = {0};
    struct pc_tracker *tracker =
        pc_icp_tracker_new(&ball, "ball", pc_icp_defaults(PC_METHOD_DEFAULT), &err);
    struct pc_estimate found;
    float missed = 0, moved = 0;
    for (int i = 0; i < 2; i++) {
        CHECK(pc_tracker_step(tracker,
                              &(struct pc_frame){.number = i, .interval = 0.04F, .scan = &ball},
                              &found, &err));
        for (int v = 0; i == 0 && v < ball.vertex_count; v++)
            ball.colours[v] = pc_colour_of(
                pc_scale(painted(pc_apply_transposed(pc_rotation(turn), ball.positions[v])), 230));
    }
    for (int v = 0; v < ball.vertex_count; v++) {
        pc_vec3 wanted = pc_apply(pc_rotation(turn), ball.positions[v]);
        missed += pc_distance(found.positions[v], wanted);
        moved += pc_distance(ball.positions[v], wanted);
    }
    CHECK_NEAR(missed / moved, 0, 0.2); /* 0.16 was seen */
    pc_tracker_free(tracker);
    pc_icp_target_free(&target);
    pc_colour_term_free(&term);
    pc_surfel_model_free(&model);
    pc_patches_free(&patches);
    pc_mesh_free(&ball);
    PC_FREE(areas, at_rest);
}

int main(void)
{
    check_frame_rates();
    check_colour_term();
    struct scene scene = {
        .mesh = make_ellipsoid((pc_vec3){0.15F, 0.4F, 0.2F}, 24),
        .params = {.stiffness = 0.3F, .point_weight = 0.2F, .prior_weight = 0.1F}};
    scene.areas = PC_NEW(float, scene.mesh.vertex_count);
    pc_mesh_vertex_areas(&scene.mesh, scene.areas);
    pc_make_patches(&scene.patches, &scene.mesh, scene.areas, 0.16F);
    pc_make_surfel_model(&scene.model, &scene.patches, &scene.mesh, scene.areas, 0.05F);
    scene.poses = PC_NEW(struct pc_patch_pose, scene.patches.count);
    scene.predicted = PC_NEW(struct pc_patch_pose, scene.patches.count);
    CHECK(scene.patches.count > 12 && scene.patches.piece_count == 1);
    for (int k = 0; k < scene.patches.count; k++)
        CHECK(scene.patches.items[k].reach < 1.5F * scene.patches.radius);

    for (int exact = 0; exact < 2; exact++) {
        struct pc_error err = {0};
        struct pc_patch_solver solver;
        CHECK(pc_patch_solver_init(&solver, &scene.patches, exact, &err));
        scramble(&scene, 0.05F);
        check_gradient(&scene, &solver);
        scramble(&scene, 0.001F);
        CHECK_NEAR(share_left_by_a_step(&scene, &solver), 0, exact ? 1e-4 : 2e-2);
        pc_patch_solver_free(&solver);
    }

    pc_surfel_model_free(&scene.model);
    pc_patches_free(&scene.patches);
    pc_mesh_free(&scene.mesh);
    PC_FREE(scene.areas, scene.poses, scene.predicted);
}
