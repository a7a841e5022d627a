/* Untangling: each kind of fault goes, and all else stays. */
#include "deform/untangle.h"
#include "check.h"
#include "mesh/crumpling.h"
#include "mesh/nearest.h"
#include "slab.h"

static const struct slab LIMB = {0.2F, 0, 0.04F}, PLATE = {0.1F, 0.1F, 0.012F};

static struct pc_crumpling crumpling_of(const struct pc_mesh *mesh)
{
    struct pc_crumpling_meter meter = {0};
    struct pc_crumpling crumpling = pc_measure_crumpling(&meter, mesh);
    pc_crumpling_meter_free(&meter);
    return crumpling;
}

static bool is_sound(const struct pc_mesh *mesh)
{
    struct pc_crumpling crumpling = crumpling_of(mesh);
    return crumpling.folded == 0 && crumpling.crossing == 0;
}

static float farthest(const struct pc_mesh *a, const struct pc_mesh *b)
{
    float most = 0;
    for (int v = 0; v < a->vertex_count; v++) {
        CHECK(pc_is_finite(a->positions[v]));
        most = pc_maxf(most, pc_distance(a->positions[v], b->positions[v]));
    }
    return most;
}

/* Two limbs that cross, the second pressed so deep into the first. */
static void cross_limbs(const struct pc_mesh *limb, float depth, struct pc_mesh *pair)
{
    pc_mesh_copy(pair, limb);
    pc_mesh_append(pair, limb);
    for (int v = 0; v < limb->vertex_count; v++) {
        pc_vec3 p = limb->positions[v];
        pair->positions[limb->vertex_count + v] =
            (pc_vec3){-p.y, p.x, p.z + 2 * LIMB.radius - depth};
    }
}

/* The limbs give way where they touch and nowhere else, and by little more from frame to frame. */
static void test_contact(const struct pc_mesh *limb)
{
    const float step = 0.0005F;
    struct pc_mesh given = {0}, mesh = {0}, last = {0};
    cross_limbs(limb, -0.3F, &last);
    struct pc_untangler *untangler = pc_untangler_of_template(&last);
    for (int i = -2; i <= 14; i++) {
        cross_limbs(limb, step * (float)i, &given);
        pc_mesh_copy(&mesh, &given);
        pc_untangle(untangler, NULL, mesh.positions);
        CHECK(is_sound(&mesh) && (i < 3 || !is_sound(&given)));
        CHECK(i < 0 ? farthest(&mesh, &given) == 0 : farthest(&mesh, &last) < 0.003F);
        for (int v = 0; v < mesh.vertex_count; v++)
            if (hypotf(given.positions[v].x, given.positions[v].y) > 0.13F)
                CHECK(pc_distance(mesh.positions[v], given.positions[v]) == 0);
        pc_mesh_copy(&last, &mesh);
    }

    /* One that has sunk right in is not flattened. */
    cross_limbs(limb, 0.05F, &given);
    pc_mesh_copy(&mesh, &given);
    pc_untangle(untangler, NULL, mesh.positions);
    CHECK(farthest(&mesh, &given) < 0.005F);
    pc_untangler_free(untangler);
    pc_mesh_free(&given);
    pc_mesh_free(&mesh);
    pc_mesh_free(&last);
}

/* A template with folds and intersections of its own keeps them, wherever it is. */
static void test_own_faults(const struct pc_mesh *limb)
{
    unsigned short seed[3] = {3};
    struct pc_mesh template = {0}, mesh = {0};
    cross_limbs(limb, 0.006F, &template);
    for (int v = 0; v < template.vertex_count; v++)
        template.positions[v] = pc_add(template.positions[v], random_vector(seed, 0.005F));
    CHECK(crumpling_of(&template).folded > 1 && crumpling_of(&template).crossing > 0.5F);
    struct pc_untangler *untanglers[] = {pc_untangler_of_template(&template),
                                         pc_untangler_of_steps(&template, NULL, true)};
    for (int trial = 0; trial < 6; trial++) {
        int is_step = trial % 2;
        pc_mat3 turn = pc_rotation(random_vector(seed, is_step ? 0 : 2));
        pc_vec3 shift = random_vector(seed, 0.01F);
        for (int v = 0; v < template.vertex_count; v++)
            template.positions[v] = pc_add(pc_apply(turn, template.positions[v]), shift);
        pc_mesh_copy(&mesh, &template);
        pc_untangle(untanglers[is_step], is_step ? template.positions : NULL, mesh.positions);
        CHECK(farthest(&mesh, &template) < 1e-6F);
    }
    pc_untangler_free(untanglers[0]);
    pc_untangler_free(untanglers[1]);
    pc_mesh_free(&template);
    pc_mesh_free(&mesh);
}

/* A dent that goes right through a thin part comes back out on its own side. */
static void test_thin_part(void)
{
    struct pc_mesh plate = make_slab(PLATE), mesh = {0};
    bool *movable = PC_NEW(bool, plate.vertex_count);
    for (int holds_back = 0; holds_back < 2; holds_back++) {
        pc_mesh_copy(&mesh, &plate);
        for (int v = 0; v < plate.vertex_count; v++) {
            pc_vec3 *p = &mesh.positions[v];
            movable[v] = !holds_back || p->z > 0;
            p->z -= p->z > 0 ? 0.028F * expf(-(p->x * p->x + p->y * p->y) / pc_square(0.06F)) : 0;
        }
        CHECK(crumpling_of(&mesh).crossing > 0);
        struct pc_untangler *untangler = pc_untangler_of_steps(&plate, movable, true);
        pc_untangle(untangler, plate.positions, mesh.positions);
        CHECK(is_sound(&mesh));
        for (int v = 0; v < plate.vertex_count; v++)
            CHECK(movable[v] || pc_distance(mesh.positions[v], plate.positions[v]) == 0);
        pc_untangler_free(untangler);
    }
    free(movable);
    pc_mesh_free(&plate);
    pc_mesh_free(&mesh);
}

/* Noise makes folds. They go, while the noise, which stands for detail, stays. */
static void test_folds(const struct pc_mesh *limb)
{
    struct pc_mesh given = {0}, mesh = {0};
    struct pc_untangler *untangler = pc_untangler_of_steps(limb, NULL, true);
    for (unsigned short trial = 0; trial < 10; trial++) {
        unsigned short seed[3] = {trial, 5};
        pc_mesh_copy(&given, limb);
        for (int v = 0; v < limb->vertex_count; v++)
            given.positions[v] = pc_add(given.positions[v], random_vector(seed, 0.003F));
        pc_mesh_copy(&mesh, &given);
        pc_untangle(untangler, limb->positions, mesh.positions);
        float moved = 0, detail = 0;
        for (int v = 0; v < limb->vertex_count; v++) {
            moved += pc_distance_squared(mesh.positions[v], given.positions[v]);
            detail += pc_distance_squared(limb->positions[v], given.positions[v]);
        }
        CHECK(crumpling_of(&given).folded > 0.3F && is_sound(&mesh));
        CHECK(moved < 0.005F * detail);
    }
    pc_untangler_free(untangler);
    pc_mesh_free(&given);
    pc_mesh_free(&mesh);
}

/* From the joint to the surface. */
static float waist_of(const struct pc_mesh *mesh, pc_vec3 joint)
{
    struct pc_nearest nearest = {0};
    pc_nearest_build(&nearest, mesh);
    float radius = sqrtf(pc_nearest_find(&nearest, joint, -1).distance_squared);
    pc_nearest_free(&nearest);
    return radius / LIMB.radius;
}

/* A turn of 100 degrees leaves cos 50 = 0.64 of the radius under a linear blend. */
static void test_joint(const struct pc_mesh *limb, pc_vec3 axis)
{
    const pc_vec3 joint = {1, 2, 3};
    pc_mat3 upper = pc_rotation((pc_vec3){2, -1, 1}),
            turn = pc_rotation(pc_scale(axis, pc_radians(100)));
    const struct pc_bone_transform bones[] = {{upper, joint}, {pc_multiply(upper, turn), joint}};
    struct pc_mesh mesh = {0};
    pc_mesh_copy(&mesh, limb);
    for (int v = 0; v < limb->vertex_count; v++) {
        pc_vec3 p = limb->positions[v];
        struct pc_binding binding = joint_binding(p, 0.1F);
        struct pc_bone_transform blend = pc_blend_transforms(&binding, bones);
        pc_vec3 blended = pc_bone_transform_point(&blend, p);
        mesh.positions[v] = pc_skin_point(&binding, bones, p);
        CHECK_NEAR(pc_distance(blended, joint), pc_length(p), 1e-5);
        if (binding.weights[1] == 0)
            CHECK(pc_distance(blended, mesh.positions[v]) < 1e-5F);
    }
    CHECK(waist_of(&mesh, joint) < 0.66F);
    struct pc_untangler *untangler = pc_untangler_of_template(limb);
    pc_untangle(untangler, NULL, mesh.positions);
    CHECK(waist_of(&mesh, joint) > 0.74F && is_sound(&mesh));
    pc_untangler_free(untangler);
    pc_mesh_free(&mesh);
}

/* Half of a screw is half the turn and half the advance, about the same line. */
static void test_dual_quaternions(void)
{
    const pc_vec3 axis = {0, 0, 1}, on_axis = {2, 1, 0};
    pc_mat3 turn = pc_rotation(pc_scale(axis, 3));
    const struct pc_bone_transform bones[] = {
        {PC_IDENTITY, {0, 0, 0}}, {turn, pc_add(pc_sub(on_axis, pc_apply(turn, on_axis)), axis)}};
    for (int first = 0; first < 2; first++) {
        struct pc_binding binding = {.joints = {first, !first}, .weights = {0.5F, 0.5F}};
        struct pc_bone_transform blend = pc_blend_transforms(&binding, bones);
        CHECK(pc_distance(pc_bone_transform_point(&blend, (pc_vec3){3, 1, 0}),
                          (pc_vec3){2 + cosf(1.5F), 1 + sinf(1.5F), 0.5F}) < 1e-5F);
    }
}

int main(void)
{
    struct pc_mesh limb = make_slab(LIMB);
    CHECK(is_sound(&limb));
    test_contact(&limb);
    test_own_faults(&limb);
    test_thin_part();
    test_folds(&limb);
    test_joint(&limb, (pc_vec3){1, 0, 0});
    test_joint(&limb, (pc_vec3){0, 0, 1});
    test_dual_quaternions();
    pc_mesh_free(&limb);
}
