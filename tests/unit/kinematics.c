/* Forward kinematics, its derivatives, the normal equations, and L-BFGS on them. */
#include "base/memory.h"
#include "check.h"
#include "math/noise.h"
#include "skeleton/lbfgs.h"

/* Two actors: a crane with a ball joint, a hinge, a jib that slides as it turns, and a bare hook;
 * and a spinning top, which is a root alone. */
enum { BASE, BOOM, ELBOW, JIB, HOOK, TOP, JOINTS };
enum { BASE_TURN = 3, BOOM_TURN = 6, BEND = 9, REACH = 10, TOP_SLIDE = 13, TOP_TURN = 16 };
enum { DOFS = 19 };

static struct pc_joint joints[JOINTS] = {
    {"base", -1, BASE, {0, 1, 0}, .first_dof = 0, .dof_count = 6},
    {"boom", BASE, BASE, {0, 1.5F, 0}, .first_dof = BOOM_TURN, .dof_count = 3},
    {"elbow", BOOM, BASE, {0.4F, 1.5F, 0}, .first_dof = BEND, .dof_count = 1},
    {"jib", ELBOW, BASE, {0.7F, 1.5F, 0}, .first_dof = REACH, .dof_count = 3},
    {"hook", JIB, BASE, {0.9F, 1.5F, 0}, .first_dof = TOP_SLIDE},
    {"top", -1, TOP, {2, 0, 0}, .first_dof = TOP_SLIDE, .dof_count = 6},
};
static struct pc_dof dofs[DOFS] = {
    [BOOM_TURN] = {BOOM, false, {0.6F, 0.8F, 0}, -4, 4},
    {BOOM, false, {-0.8F, 0.6F, 0}, -4, 4},
    {BOOM, false, {0, 0, 1}, -4, 4},
    {ELBOW, false, {0, 0, 1}, -4, 4},
    {JIB, true, {1, 0, 0}, -1, 1},
    {JIB, false, {0, 1, 0}, -4, 4},
    {JIB, false, {0, 0, 1}, -4, 4},
};
static struct pc_sphere spheres[] = {{.joint = TOP, .centre = {2.3F, 0, 0}, .radius = 0.1F}};
static const struct pc_skeleton skeleton = {JOINTS, DOFS, 1, joints, dofs, spheres, NULL};

static void free_root(int joint)
{
    for (int i = 0; i < 6; i++)
        dofs[joints[joint].first_dof + i] = (struct pc_dof){
            joint, i < 3, {i % 3 == 0, i % 3 == 1, i % 3 == 2}, -INFINITY, INFINITY};
}

static void scatter(float *pose, int seed, float spread)
{
    for (int f = 0; f < DOFS; f++)
        pose[f] = spread * pc_clampf(pc_normal(seed, f), -1.7F, 1.7F);
}

/* Three points on each bone, which fix it. */
enum { POINTS = 3 * JOINTS };

static pc_vec3 point_at(const float *pose, int point)
{
    const pc_vec3 offsets[] = {{0.3F, 0, 0}, {0, 0.2F, 0.1F}, {-0.1F, 0, -0.2F}};
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, &skeleton, pose);
    pc_vec3 place = pc_world_from_rest(&skeleton, kinematics.bones, point / 3,
                                       pc_add(joints[point / 3].rest, offsets[point % 3]));
    pc_kinematics_free(&kinematics);
    return place;
}

static float farthest_apart(const float *pose, const float *other)
{
    float most = 0;
    for (int p = 0; p < POINTS; p++) {
        float distance = pc_distance(point_at(pose, p), point_at(other, p));
        CHECK(isfinite(distance));
        most = pc_maxf(most, distance);
    }
    return most;
}

static pc_vec3 measured_derivative(const float *pose, int point, int dof)
{
    const float step = 0.01F;
    float more[DOFS], less[DOFS];
    for (int f = 0; f < DOFS; f++) {
        more[f] = pose[f] + (f == dof) * step;
        less[f] = pose[f] - (f == dof) * step;
    }
    return pc_scale(pc_sub(point_at(more, point), point_at(less, point)), 0.5F / step);
}

static void check_values(void)
{
    struct pc_kinematics kinematics = {0};
    float pose[DOFS] = {0};
    pc_forward_kinematics(&kinematics, &skeleton, pose);
    for (int j = 0; j < JOINTS; j++)
        CHECK_NEAR(pc_distance(kinematics.bones[j].position, joints[j].rest), 0, 1e-6);

    /* The base turns +x to -z, the elbow bends upwards, and the jib slides out that way. */
    pose[0] = 5, pose[BASE_TURN + 1] = pose[BEND] = PC_PI / 2, pose[REACH] = 0.25F;
    pc_forward_kinematics(&kinematics, &skeleton, pose);
    CHECK_NEAR(pc_distance(kinematics.bones[ELBOW].position, (pc_vec3){5, 1.5F, -0.4F}), 0, 1e-6);
    CHECK_NEAR(pc_distance(kinematics.bones[HOOK].position, (pc_vec3){5, 2.25F, -0.4F}), 0, 1e-6);
    CHECK_NEAR(pc_distance(kinematics.bones[TOP].position, joints[TOP].rest), 0, 0);
    pc_vec3 rest = {1, 1.5F, 0.2F},
            world = pc_world_from_rest(&skeleton, kinematics.bones, HOOK, rest);
    CHECK_NEAR(pc_distance(world, (pc_vec3){5.2F, 2.35F, -0.4F}), 0, 1e-6);
    CHECK_NEAR(pc_distance(pc_rest_from_world(&skeleton, kinematics.bones, HOOK, world), rest), 0,
               1e-6);

    int above[DOFS];
    CHECK(pc_chain_dofs(&skeleton, HOOK, above) == TOP_SLIDE);
    CHECK(pc_chain_dofs(&skeleton, TOP, above) == 6 && above[0] == TOP_SLIDE);
    pc_kinematics_free(&kinematics);
}

static void check_derivatives(const float *pose)
{
    const pc_vec3 pull = {0.3F, -0.5F, 0.8F};
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, &skeleton, pose);
    for (int p = 0; p < POINTS; p++) {
        float gradient[DOFS] = {0};
        pc_vec3 point = point_at(pose, p);
        pc_add_point_gradient(&skeleton, &kinematics, p / 3, point, pull, gradient);
        for (int f = 0; f < DOFS; f++) {
            pc_vec3 rate = measured_derivative(pose, p, f);
            CHECK_NEAR(gradient[f], pc_dot(pull, rate), 1e-4);
            if (pc_in_subtree(&skeleton, p / 3, dofs[f].joint))
                CHECK_NEAR(pc_distance(pc_point_derivative(&skeleton, &kinematics, f, point), rate),
                           0, 1e-4);
        }
    }
    pc_kinematics_free(&kinematics);
}

/* The three ways to add an energy, against J^T g and J^T C J with a measured J. */
static void check_equations(const float *pose)
{
    const pc_vec3 along = {0.6F, 0, -0.8F}, pull = {0.3F, -0.5F, 0.8F};
    const pc_mat3 bend = {{2, 0.5F, 0}, {0.5F, 1, -0.3F}, {0, -0.3F, 1.5F}};
    struct pc_kinematics kinematics = {0};
    struct pc_normal_equations equations = {0};
    pc_forward_kinematics(&kinematics, &skeleton, pose);
    pc_normal_equations_begin(&equations, &skeleton, &kinematics);
    double gradient[DOFS] = {0}, matrix[DOFS][DOFS] = {0};
    for (int p = 0; p < POINTS; p++) {
        pc_vec3 point = point_at(pose, p), rates[DOFS];
        float row[DOFS] = {0};

        pc_normal_equations_add_point(&equations, p / 3, point, pull, bend);
        pc_twist_term_add_plane(&equations.bone_terms[p / 3], pc_sub(point, equations.origin),
                                along, 0.7F, 2);

        pc_add_point_gradient(&skeleton, &kinematics, p / 3, point, along, row);
        pc_normal_equations_add_row(&equations, row, -0.2F, 1);
        for (int f = 0; f < DOFS; f++) {
            rates[f] = measured_derivative(pose, p, f);
            gradient[f] += pc_dot(pc_add_scaled(pull, along, 0.5F), rates[f]);
            for (int e = 0; e <= f; e++)
                matrix[f][e] += pc_dot(rates[e], pc_apply(bend, rates[f])) +
                                3 * pc_dot(along, rates[e]) * pc_dot(along, rates[f]);
        }
    }
    pc_normal_equations_assemble(&equations);
    float wanted[DOFS], product[DOFS] = {0};
    scatter(wanted, 99, 1);
    for (int f = 0; f < DOFS; f++) {
        CHECK_NEAR(equations.gradient[f], gradient[f], 1e-3);
        for (int e = 0; e <= f; e++)
            CHECK_NEAR(equations.matrix[f * DOFS + e], matrix[f][e], 4e-3);
        for (int e = 0; e < DOFS; e++)
            product[f] += equations.matrix[pc_max(e, f) * DOFS + pc_min(e, f)] * wanted[e];
    }
    CHECK(pc_normal_equations_factorise(&equations));
    pc_normal_equations_solve(&equations, product);
    for (int f = 0; f < DOFS; f++)
        CHECK_NEAR(product[f], wanted[f], 1e-3);

    pc_normal_equations_begin(&equations, &skeleton, &kinematics);
    pc_normal_equations_assemble(&equations);
    CHECK(!pc_normal_equations_factorise(&equations));
    pc_normal_equations_free(&equations);
    pc_kinematics_free(&kinematics);
}

static void round_trip(const float *pose, float *back)
{
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, &skeleton, pose);
    pc_pose_of_bones(&skeleton, kinematics.bones, back);
    CHECK_NEAR(farthest_apart(pose, back), 0, 5e-6);
    CHECK(pc_length(pc_joint_rotation(&skeleton, BASE, back)) <= PC_PI + 1e-6);
    pc_kinematics_free(&kinematics);
}

/* At a half turn and past it the numbers may differ, but the bones may not. */
static void check_half_turns(void)
{
    const float angles[] = {PC_PI - 1e-3F, PC_PI, PC_PI + 1e-3F, 4};
    for (int seed = 0; seed < 40; seed++) {
        float pose[DOFS], back[DOFS];
        scatter(pose, seed, 1);
        for (int j = 0; j < JOINTS; j++) {
            float angle = pc_length(pc_joint_rotation(&skeleton, j, pose));
            for (int f = 0; f < DOFS; f++)
                if (dofs[f].joint == j && !dofs[f].is_prismatic)
                    pose[f] *= angles[seed % 4] / angle;
        }
        round_trip(pose, back);
        if (seed < 4)
            check_derivatives(pose);
    }
}

static void check_wrapping(void)
{
    /* The base has just passed a half turn. The elbow has too, but it has limits. */
    const float now[DOFS] = {1, [BASE_TURN] = 0.3F, 3.2F, [BEND] = 3.5F, [TOP_TURN] = 3};
    const float before[DOFS] = {1, [BASE_TURN] = 0.3F, 3.1F, [BEND] = 3.4F, [TOP_TURN] = 3.2F};
    float pose[DOFS], last[DOFS];
    PC_COPY(pose, now, DOFS);
    PC_COPY(last, before, DOFS);
    pc_wrap_root_rotations(&skeleton, (float *[]){pose, last}, 2);
    CHECK_NEAR(farthest_apart(pose, now), 0, 2e-6);
    CHECK_NEAR(farthest_apart(last, before), 0, 2e-6);
    CHECK(pose[BASE_TURN + 1] < -3 && pc_length(pc_joint_rotation(&skeleton, BASE, pose)) < PC_PI);
    CHECK_NEAR(pose[BASE_TURN + 1] - last[BASE_TURN + 1], 0.1, 0.01);
    CHECK(pose[BEND] == now[BEND] && last[TOP_TURN] == before[TOP_TURN]);
}

/* Springs from the points to where they are in `goal`. */
struct springs {
    const float *goal;
    float stated_hessian; /* the true one is 1 */
    int evaluations;
    struct pc_kinematics kinematics;
};

static double spring_energy(void *context, const float *pose, struct pc_normal_equations *equations)
{
    struct springs *springs = context;
    pc_mat3 hessian = pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, springs->stated_hessian);
    double energy = 0;
    springs->evaluations++;
    pc_forward_kinematics(&springs->kinematics, &skeleton, pose);
    pc_normal_equations_begin(equations, &skeleton, &springs->kinematics);
    for (int p = 0; p < POINTS; p++) {
        pc_vec3 point = point_at(pose, p), residual = pc_sub(point, point_at(springs->goal, p));
        pc_normal_equations_add_point(equations, p / 3, point, residual, hessian);
        energy += pc_dot(residual, residual) / 2;
    }
    pc_normal_equations_assemble(equations);
    return energy;
}

/* Descends from rest, and gives the distance that is left. */
static float descend(const float *goal, float stated_hessian, struct pc_lbfgs_params params,
                     float *pose)
{
    struct springs springs = {.goal = goal, .stated_hessian = stated_hessian};
    struct pc_lbfgs solver = {0};
    PC_ZERO(pose, DOFS);
    double energy = pc_lbfgs_minimise(&solver, params, spring_energy, &springs, pose);
    CHECK(springs.evaluations <= params.most_evaluations);
    CHECK(energy == spring_energy(&springs, pose, &solver.equations));
    pc_lbfgs_free(&solver);
    pc_kinematics_free(&springs.kinematics);
    return farthest_apart(pose, goal);
}

static void check_lbfgs(void)
{
    const struct pc_lbfgs_params patient = {60, 0.3F, 1e-6F};
    const float rest[DOFS] = {0}, spun[DOFS] = {[TOP_TURN + 1] = 1.2F};
    float goal[DOFS], pose[DOFS];
    scatter(goal, 1, 0.5F);
    CHECK(farthest_apart(rest, goal) > 0.5);
    CHECK_NEAR(descend(goal, 1, patient, pose), 0, 1e-5);
    CHECK_NEAR(descend(goal, 30, patient, pose), 0, 1e-4);   /* needs the history */
    CHECK_NEAR(descend(goal, 0.2F, patient, pose), 0, 1e-4); /* needs the backtracking */
    CHECK(descend(rest, 1, patient, pose) == 0);
    CHECK_NEAR(descend(spun, 1, patient, pose), 0, 1e-5); /* which moves no joint */

    /* It stays put with one evaluation or a zero Hessian, and takes one short step with two. */
    CHECK(descend(goal, 1, (struct pc_lbfgs_params){1, 1, 0}, pose) == farthest_apart(rest, goal));
    CHECK(descend(goal, 0, patient, pose) == farthest_apart(rest, goal));
    descend(goal, 1, (struct pc_lbfgs_params){2, 0.01F, 0}, pose);
    CHECK_NEAR(farthest_apart(rest, pose), 0.012, 0.004);
    descend(spun, 1, (struct pc_lbfgs_params){2, 0.01F, 0}, pose);
    CHECK_NEAR(farthest_apart(rest, pose), 0.012, 0.004);
}

int main(void)
{
    free_root(BASE);
    free_root(TOP);
    check_values();
    const float spreads[] = {0, 3e-4F, 0.01F, 0.5F, 1};
    for (int i = 0; i < PC_COUNT(spreads); i++) {
        float pose[DOFS], back[DOFS];
        scatter(pose, i, spreads[i]);
        check_derivatives(pose);
        check_equations(pose);
        round_trip(pose, back);
        for (int f = 0; f < DOFS; f++)
            CHECK_NEAR(back[f], pose[f], 2e-6);
    }
    check_half_turns();
    check_wrapping();
    check_lbfgs();
}
