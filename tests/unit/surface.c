/* The parts of the default surface method, on a patterned ball. */
#include "check.h"
#include "methods/surface/colour_lanes.h"
#include "methods/surface/direct.h"
#include "methods/surface/feedback.h"
#include "methods/surface/photometric_term.h"
#include "methods/surface/skinned_graph.h"
#include "puppet.h"

static struct pc_vertex_terms make_terms(int count)
{
    struct pc_vertex_terms terms;
    pc_vertex_terms_init(&terms, count);
    return terms;
}

static pc_vec3 colour_at(const struct pc_surface_view *view, int level, float x, float y)
{
    pc_lanes3 colour = pc_centred(pc_pyramid_sample(&view->pyramid, level, x, y).colour);
    return (pc_vec3){colour.x, colour.y, colour.z};
}

/* Blurring leaves a ramp as it is, so each level must show it in the same place. */
static void test_pyramid(void)
{
    const pc_vec3 gain = {0.5F, 1, 1.5F};
    struct pc_image picture = {0};
    pc_image_shape(&picture, PC_RGB, 250, 200);
    for (int y = 0; y < 200; y++)
        for (int x = 0; x < 250; x++)
            memcpy(pc_pixel(&picture, x, y), (uint8_t[]){(uint8_t)x, (uint8_t)y, 60}, 3);
    struct pc_surface_view view = {0};
    CHECK(!pc_pyramid_build(&view.pyramid, &picture, (struct pc_window){248, 0, 50, 50}, gain));
    CHECK(pc_pyramid_build(&view.pyramid, &picture, (struct pc_window){7, 3, 300, 190}, gain));
    for (int level = 0; level < PC_PYRAMID_LEVELS; level++) {
        pc_vec3 rgb = pc_rgb_of_luma_chroma(colour_at(&view, level, 120.5F, 90.25F));
        CHECK_NEAR(pc_distance(rgb, (pc_vec3){60.25F, 90.25F, 90}), 0, 1.5);
    }

    struct pc_pyramid coarse = {.finest = 2};
    CHECK(pc_pyramid_build(&coarse, &picture, view.pyramid.window, gain));
    for (int level = coarse.finest; level < PC_PYRAMID_LEVELS; level++) {
        const struct pc_pyramid_level *whole = &view.pyramid.levels[level];
        CHECK(memcmp(coarse.levels[level].texels, whole->texels,
                     sizeof(uint32_t) * whole->width * whole->height) == 0);
    }
    pc_pyramid_free(&coarse);
    pc_pyramid_free(&view.pyramid);
    pc_image_free(&picture);
}

static pc_vec3 random_vector(unsigned short seed[3])
{
    float x = (float)erand48(seed), y = (float)erand48(seed), z = (float)erand48(seed);
    return (pc_vec3){x - 0.5F, y - 0.5F, z - 0.5F};
}

/* A body's term has the same derivatives along any twist as its vertices' terms do. */
static void test_influences(void)
{
    enum { COUNT = 70, BODIES = 3 };
    unsigned short seed[3] = {1};
    struct pc_vertex_terms terms = make_terms(pc_padded(COUNT));
    pc_vec3 points[COUNT];
    int bodies[COUNT], vertices[COUNT];
    float shares[COUNT];
    for (int i = 0; i < COUNT; i++) {
        points[i] = random_vector(seed);
        bodies[i] = i % BODIES - 1, vertices[i] = COUNT - 1 - i, shares[i] = (float)erand48(seed);
        pc_vertex_terms_add_plane(&terms, i, pc_unit(random_vector(seed)), (float)erand48(seed), 2);
    }
    struct pc_influences influences;
    pc_influences_init(&influences, BODIES, bodies, vertices, shares, COUNT);
    const struct pc_lever_arms arms = {
        points, pc_rotation((pc_vec3){0.3F, -1, 2}), {0.1F, 0, -0.2F}};
    for (int body = 0; body < BODIES; body++) {
        pc_vec3 turn = random_vector(seed), shift = random_vector(seed);
        double gradient = 0, hessian = 0;
        for (int i = 0; i < COUNT; i++) {
            int v = vertices[i];
            pc_vec3 arm = pc_apply(arms.rotation, pc_sub(points[v], arms.centre));
            pc_vec3 move = pc_add(pc_cross(turn, arm), shift);
            float share = bodies[i] == body ? shares[i] : 0;
            gradient += share * pc_dot(move, pc_vertex_gradient(&terms, v));
            hessian += share * pc_dot(move, pc_apply(pc_vertex_hessian(&terms, v), move));
        }
        struct pc_twist_term sum;
        PC_DISPATCH(pc_influence_kernel)(&influences, body, &arms, &terms, &sum);
        pc_block_vector twist = pc_twist(turn, shift);
        for (int i = 0; i < PC_TWIST_SIZE; i++) {
            gradient -= twist.at[i] * sum.gradient[i];
            for (int j = 0; j <= i; j++)
                hessian -= (i == j ? 1 : 2) * twist.at[i] * sum.hessian[i][j] * twist.at[j];
        }
        CHECK_NEAR(gradient, 0, 1e-5);
        CHECK_NEAR(hessian, 0, 1e-5);
    }
    pc_influences_free(&influences);
    pc_vertex_terms_free(&terms);
}

/* The loss at the head of photometric_kernel.c, halved as Gauss-Newton has it. */
static double photometric_cost(const struct pc_surface_view *view, int v, pc_vec3 position)
{
    pc_vec3 pixel = pc_project(view->camera, position);
    pc_lanes3 wanted = pc_centred(pc_unpack_texels((int32_t)view->expected[0][v]));
    pc_lanes3 error = pc_sub3(pc_splat3(colour_at(view, 0, pixel.x, pixel.y)), wanted);
    double square = pc_shaded_dot(error, error, pc_brightness_axis(wanted, 0.7F));
    return (view->visibility->facing[v] - 0.25) * square / (square + 400) / 2;
}

static void test_photometric_gradient(const struct puppet *puppet)
{
    const struct pc_mesh *ball = &puppet->skin.template;
    int count = pc_padded(ball->vertex_count);
    struct pc_vertex_visibility visibility = {.facing = PC_NEW(float, count)};
    struct pc_surface_view view = {.camera = puppet->cameras.items,
                                   .visibility = &visibility,
                                   .sees = true,
                                   .expected = {PC_NEW(uint32_t, count)}};
    const struct pc_image *picture = puppet->pictures.images;
    CHECK(pc_pyramid_build(&view.pyramid, picture, picture->window, (pc_vec3){1, 1, 1}));
    pc_vec3 *positions = PC_NEW(pc_vec3, count);
    float *areas = PC_NEW(float, count);
    for (int v = 0; v < ball->vertex_count; v++) {
        /* In the middle of a cell, where the interpolation is smooth. */
        pc_vec3 at = pc_project(view.camera, ball->positions[v]);
        at.x = floorf(at.x) + 0.5F, at.y = floorf(at.y) + 0.5F;
        positions[v] = pc_unproject(view.camera, at);
        pc_vec3 near = colour_at(&view, 0, at.x + 1.5F, at.y - 1);
        view.expected[0][v] =
            (uint32_t)pc_pack_texels((pc_lanes3){near.x, near.y + 512, near.z + 512});
        visibility.facing[v] = pc_dot(ball->normals[v], pc_unit(view.camera->centre));
        areas[v] = 2;
    }
    struct pc_photometric_term match = {&view, 1, 0, positions, areas, 3, make_terms(count), false};
    PC_DISPATCH(pc_photometric_term_kernel)(&match, 0, count);
    int checked = 0;
    for (int v = 0; v < ball->vertex_count; v++) {
        if (visibility.facing[v] < 0.25F)
            CHECK(!pc_has_vertex_term(&match.terms, v));
        if (visibility.facing[v] < 0.6F)
            continue;
        pc_vec3 gradient = pc_vertex_gradient(&match.terms, v);
        pc_vec3 step = pc_scale(ball->normals[(7 * v) % ball->vertex_count], 2e-4F);
        double rise = photometric_cost(&view, v, pc_add(positions[v], step)) -
                      photometric_cost(&view, v, pc_sub(positions[v], step));
        CHECK_NEAR(pc_dot(gradient, step), 2 * 3 * rise / 2,
                   2e-4 * (0.02 * pc_length(gradient) + 0.1));
        checked += pc_length(gradient) > 10;
    }
    CHECK(checked > 100);
    pc_pyramid_free(&view.pyramid);
    PC_FREE(visibility.facing, view.expected[0], positions, areas);
    pc_vertex_terms_free(&match.terms);
}

static const float BENT[PUPPET_DOFS] = {0.03F, -0.02F, 0.01F, 0.05F, -0.1F, 0, 0.15F, -0.1F};

static pc_vec3 *skinned_at(const struct pc_skin *skin, const float *pose)
{
    struct pc_kinematics start = {0}, now = {0};
    struct pc_bone_transform transforms[2];
    pc_forward_kinematics(&start, &skin->body, skin->body.start);
    pc_forward_kinematics(&now, &skin->body, pose);
    pc_skinning_transforms(start.bones, now.bones, 2, transforms);
    pc_vec3 *positions = PC_NEW(pc_vec3, skin->template.vertex_count);
    for (int v = 0; v < skin->template.vertex_count; v++)
        positions[v] = pc_skin_point(&skin->bindings[v], transforms, skin->template.positions[v]);
    pc_kinematics_free(&start);
    pc_kinematics_free(&now);
    return positions;
}

static float mean_distance(const pc_vec3 *a, const pc_vec3 *b, int count)
{
    float sum = 0;
    for (int v = 0; v < count; v++)
        sum += pc_distance(a[v], b[v]);
    return sum / (float)count;
}

static void set_rigidity(struct pc_skin *skin, float rigidity)
{
    for (int v = 0; v < skin->template.vertex_count; v++)
        skin->bindings[v].rigidity = rigidity;
}

/* Pulled to a bent shape, the graph goes there and bends the skeleton to suit. */
static void test_skinned_graph(struct pc_skin *skin)
{
    int count = skin->template.vertex_count;
    pc_vec3 *wanted = skinned_at(skin, BENT), *positions = PC_NEW(pc_vec3, count);
    struct pc_skinned_graph graph;
    struct pc_error err = {0};
    set_rigidity(skin, 0.3F);
    CHECK(pc_skinned_graph_init(&graph, skin, &err));
    pc_skinned_graph_predict(&graph, skin->body.start, 0.04F);
    pc_skinned_graph_place(&graph, positions);
    CHECK(mean_distance(positions, skin->template.positions, count) < 1e-6F);
    CHECK(mean_distance(positions, wanted, count) > 0.05F);
    for (int step = 0; step < 12; step++) {
        struct pc_vertex_terms terms = make_terms(count);
        const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
        for (int v = 0; v < count; v++)
            for (int i = 0; i < 3; i++)
                pc_vertex_terms_add_plane(&terms, v, axes[i],
                                          pc_dot(axes[i], pc_sub(wanted[v], positions[v])),
                                          1e6F * graph.areas[v]);
        if (step < 2)
            pc_skinned_graph_step_pose(&graph, positions, &terms);
        else
            pc_skinned_graph_step_patches(&graph, &terms, 1);
        pc_skinned_graph_place(&graph, positions);
        pc_vertex_terms_free(&terms);
    }
    CHECK_NEAR(mean_distance(positions, wanted, count), 0, 1e-3);
    for (int f = 0; f < PUPPET_DOFS; f++)
        CHECK_NEAR(graph.pose[f], BENT[f], 0.01);
    pc_skinned_graph_free(&graph);
    PC_FREE(wanted, positions);
}

/* When the bones move, flesh goes with them and cloth waits for the pictures. */
static void test_coupling(struct pc_skin *skin, float rigidity, const float *expected_pose)
{
    int count = skin->template.vertex_count;
    pc_vec3 *wanted = skinned_at(skin, expected_pose), *positions = PC_NEW(pc_vec3, count);
    struct pc_skinned_graph graph;
    struct pc_error err = {0};
    set_rigidity(skin, rigidity);
    CHECK(pc_skinned_graph_init(&graph, skin, &err));
    pc_skinned_graph_predict(&graph, BENT, 0.04F);
    pc_skinned_graph_place(&graph, positions);
    CHECK_NEAR(mean_distance(positions, wanted, count), 0, 2e-3);
    pc_skinned_graph_free(&graph);
    PC_FREE(wanted, positions);
}

/* Loose cloth that nothing is seen of coasts for its speed times 93 ms, at any frame rate. */
static void test_coasting(struct pc_skin *skin, int rate)
{
    const float speed = 2, interval = 1.0F / rate;
    struct pc_skinned_graph graph;
    struct pc_error err = {0};
    set_rigidity(skin, 0);
    CHECK(pc_skinned_graph_init(&graph, skin, &err));
    float start = graph.poses[0].centre.x;
    graph.last[0].centre.x -= speed * interval;
    for (int frame = 0; frame < rate; frame++)
        pc_skinned_graph_predict(&graph, skin->body.start, interval);
    CHECK_NEAR(graph.poses[0].centre.x - start, speed * 0.0933, 1e-3);
    pc_skinned_graph_free(&graph);
}

/* The upper sphere follows its part of the surface along its own bone, and the others stay. */
static void test_feedback(const struct pc_skin *skin)
{
    const pc_vec3 swing = {0.1F, 0, -0.05F};
    const float turned[PUPPET_DOFS] = {1, 2, 3, 0, PC_PI / 2};
    struct pc_feedback feedback;
    pc_feedback_init(&feedback, skin);
    pc_vec3 *positions = skinned_at(skin, turned);
    for (int v = 0; v < skin->template.vertex_count; v++)
        if (feedback.sphere_of_vertex[v] == 2)
            positions[v] = pc_add(positions[v], (pc_vec3){swing.z, 0, -swing.x});
    struct pc_sphere spheres[3];
    pc_feedback_update(&feedback, turned, positions, spheres);
    for (int i = 0; i < 3; i++)
        CHECK_NEAR(pc_distance(spheres[i].centre,
                               pc_add_scaled(skin->body.spheres[i].centre, swing, i == 2)),
                   0, 1e-3);
    pc_feedback_free(&feedback);
    free(positions);
}

static float mean_radius(const pc_vec3 *positions, int count)
{
    float sum = 0;
    for (int v = 0; v < count; v++)
        sum += pc_length(positions[v]);
    return sum / (float)count;
}

/* The filmed ball is larger than the template. */
static void test_fitting(struct puppet *puppet, bool reshapes)
{
    int count = puppet->skin.template.vertex_count;
    struct pc_error err = {0};
    const float r = puppet_filmed_radius;
    struct pc_mesh filmed = make_sphere(r, 40);
    struct pc_image_set masks = film_masks(&puppet->cameras, &filmed);
    set_rigidity(&puppet->skin, 0);
    struct pc_surface_method *method =
        pc_direct_method(&puppet->skin, &puppet->stale,
                         (struct pc_direct_params){.stiffness = 1, .reshapes = reshapes}, &err);
    pc_vec3 *positions = PC_NEW(pc_vec3, count);
    pc_colour *colours = PC_NEW(pc_colour, count);
    float pose[PUPPET_DOFS] = {0};
    struct pc_view views[PUPPET_CAMERAS];
    struct pc_frame frame = puppet_frame(puppet, &masks, views);
    for (; frame.number < 6; frame.number++) {
        struct pc_surface_task task = {&frame, .is_first = frame.number == 0};
        CHECK(method->solve(method, &task, pose, positions) > 0.5F);
    }
    CHECK_NEAR(mean_radius(positions, count), r, 0.008);
    int *skin_vertex = PC_NEW(int, count);
    for (int v = 0; v < count; v++)
        skin_vertex[v] = v;
    pc_direct_template(
        method, skin_vertex,
        &(struct pc_mesh){.vertex_count = count, .positions = positions, .colours = colours});
    CHECK_NEAR(mean_radius(positions, count), reshapes ? r : puppet_radius, 0.008);
    method->free(method);
    pc_image_set_free(&masks);
    pc_mesh_free(&filmed);
    PC_FREE(positions, colours, skin_vertex);
}

int main(void)
{
    struct puppet puppet;
    puppet_make(&puppet, 24, 800);
    test_pyramid();
    test_influences();
    test_photometric_gradient(&puppet);
    test_skinned_graph(&puppet.skin);
    test_coupling(&puppet.skin, 0.3F, BENT);
    test_coupling(&puppet.skin, 0, puppet.skin.body.start);
    test_coasting(&puppet.skin, 25);
    test_coasting(&puppet.skin, 100);
    test_feedback(&puppet.skin);
    test_fitting(&puppet, false);
    test_fitting(&puppet, true);
    puppet_free(&puppet);
}
