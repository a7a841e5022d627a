/* The template is turned upright and scaled to the human's height, in each of the four ways that
 * its axes leave open. Then the human's spheres are fitted to it, by alternating closest points
 * with Levenberg-Marquardt steps. With u the distance of a sample of the skin from its nearest
 * sphere, and d that by which a sphere sticks out of the skin, both in metres, the pose q and the
 * logarithms b of the bones' stretches and g of the girths minimise
 *
 *     sum rho(u) + 4 sum rho(d) + sum (2.5 q / sigma)^2 + sum (b / 0.02)^2 + sum (g / 0.05)^2.
 *
 * sigma is each DOF's own. The Cauchy loss rho(x) = log(1 + (x / scale)^2) ignores a skirt as the
 * scale shrinks from 8 cm to 2. Left and right bones share a stretch. The way that fits best wins:
 * feet and face tell front from back. */
#include "methods/rig/find_joints.h"

#include <stdio.h>

#include "base/memory.h"
#include "methods/rig/upright.h"
#include "skeleton/inverse_kinematics.h"
#include "skeleton/kinematics.h"
#include "solve/least_squares.h"
#include "solve/robust.h"

enum { SAMPLE_COUNT = 900, ROUNDS = 20, STEPS = 2 };

/* Lengths are those of the human. */
static const float FIRST_SCALE = 0.08F, LAST_SCALE = 0.02F;
static const float BULGE_WEIGHT = 2;
static const float POSE_WEIGHT = 2.5F, STRETCH_SIGMA = 0.02F, GIRTH_SIGMA = 0.05F;

/* A plausible fit has most of the skin near a sphere, hardly any far, and few spheres outside. */
static const float NEAR = 0.05F, LEAST_NEAR = 0.6F, FAR = 0.2F, MOST_FAR = 0.02F, OUTSIDE = 0.025F;
static const float LEAST_KEPT = 0.75F; /* of the area: more than a prop is another person */
static const float MOST_OUTSIDE = 4;   /* a fist is shorter than the hand */

/* The unknowns are the pose, a stretch for each joint, and the girths of limbs and trunk. */
struct fit {
    const struct pc_skeleton *human;
    const struct pc_template_sdf *sdf;
    pc_mat3 upright_from_world;
    pc_vec3 origin;
    float zoom, scale;

    struct pc_skeleton sized;
    struct pc_kinematics kinematics;
    int *left_joints;
    struct pc_ball *balls;
    pc_vec3 samples[SAMPLE_COUNT];
    int owners[SAMPLE_COUNT];
    struct tangent_plane {
        pc_vec3 outwards;
        float offset;
    } * planes; /* for each sphere, the plane of the nearest skin */
};

static pc_vec3 to_world(const struct fit *fit, pc_vec3 point)
{
    return pc_add_scaled(fit->origin, pc_apply_transposed(fit->upright_from_world, point),
                         1 / fit->zoom);
}

static void place_balls(struct fit *fit, const float *unknowns)
{
    const struct pc_skeleton *human = fit->human;
    const float *stretches = unknowns + human->dof_count, *girths = stretches + human->joint_count;
    struct pc_joint *sized = fit->sized.joints;
    for (int j = 1; j < human->joint_count; j++) {
        int parent = human->joints[j].parent;
        sized[j].rest = pc_add_scaled(sized[parent].rest,
                                      pc_sub(human->joints[j].rest, human->joints[parent].rest),
                                      expf(stretches[fit->left_joints[parent]]));
    }
    pc_forward_kinematics(&fit->kinematics, &fit->sized, unknowns);
    for (int i = 0; i < human->sphere_count; i++) {
        const struct pc_sphere *sphere = &human->spheres[i];
        int j = sphere->joint;
        pc_vec3 rest = pc_add_scaled(sized[j].rest, pc_sub(sphere->centre, human->joints[j].rest),
                                     expf(stretches[fit->left_joints[j]]));
        fit->balls[i] =
            (struct pc_ball){pc_world_from_rest(&fit->sized, fit->kinematics.bones, j, rest),
                             sphere->radius * expf(girths[sized[j].is_trunk])};
    }
}

/* Its square is the loss, so plain least squares minimises that. */
static float cauchy_residual(float distance, float scale)
{
    return copysignf(sqrtf(pc_cauchy_loss(pc_square(distance / scale), 1)), distance);
}

static float sample_distance(const struct fit *fit, int sample)
{
    struct pc_ball ball = fit->balls[fit->owners[sample]];
    return pc_distance(fit->samples[sample], ball.centre) - ball.radius;
}

static float height_of(const struct fit *fit, int ball)
{
    return pc_dot(fit->planes[ball].outwards, fit->balls[ball].centre) - fit->planes[ball].offset;
}

static void evaluate(void *context, const float *unknowns, float *residuals)
{
    struct fit *fit = context;
    const struct pc_skeleton *human = fit->human;
    place_balls(fit, unknowns);
    for (int s = 0; s < fit->sdf->sample_count; s++)
        *residuals++ = cauchy_residual(sample_distance(fit, s), fit->scale);
    for (int i = 0; i < human->sphere_count; i++)
        *residuals++ =
            BULGE_WEIGHT *
            cauchy_residual(pc_maxf(height_of(fit, i) + fit->balls[i].radius, 0), fit->scale);
    for (int f = 0; f < human->dof_count; f++)
        *residuals++ = POSE_WEIGHT * *unknowns++ / pc_dof_sigma(&human->dofs[f]);
    for (int j = 0; j < human->joint_count + 2; j++)
        *residuals++ = *unknowns++ / (j < human->joint_count ? STRETCH_SIGMA : GIRTH_SIGMA);
}

static void match(struct fit *fit, const float *unknowns)
{
    place_balls(fit, unknowns);
    for (int s = 0; s < fit->sdf->sample_count; s++)
        pc_distance_to_balls(fit->balls, fit->human->sphere_count, fit->samples[s],
                             &fit->owners[s]);
    for (int i = 0; i < fit->human->sphere_count; i++) {
        pc_vec3 centre = fit->balls[i].centre, outwards;
        float height =
            fit->zoom * pc_template_sdf_distance(fit->sdf, to_world(fit, centre), &outwards);
        outwards = pc_apply(fit->upright_from_world, outwards);
        fit->planes[i] = (struct tangent_plane){outwards, pc_dot(outwards, centre) - height};
    }
}

/* Puts the samples where the human stands at rest. */
static void stand_up(struct fit *fit, pc_mat3 upright_from_world, pc_vec3 middle)
{
    const struct pc_template_sdf *sdf = fit->sdf;
    pc_box box = PC_EMPTY_BOX;
    for (int v = 0; v < sdf->mesh.vertex_count; v++)
        box =
            pc_box_with(box, pc_apply(upright_from_world, pc_sub(sdf->mesh.positions[v], middle)));
    fit->upright_from_world = upright_from_world;
    fit->zoom = pc_skeleton_size(fit->human) / (box.high.y - box.low.y);
    fit->origin = pc_add_scaled(middle, upright_from_world.y, box.low.y);
    for (int s = 0; s < sdf->sample_count; s++)
        fit->samples[s] = pc_scale(
            pc_apply(upright_from_world, pc_sub(sdf->samples[s].position, fit->origin)), fit->zoom);
}

/* Lifts an arm towards the skin that lies farthest out on its side, above the knees. */
static void aim_arm(const struct fit *fit, const char *shoulder_name, float *pose)
{
    const struct pc_skeleton *human = fit->human;
    int shoulder = pc_find_joint(human, shoulder_name);
    const struct pc_joint *joint = &human->joints[shoulder];
    float lowest = human->joints[pc_find_joint(human, "l_knee")].rest.y;
    pc_vec3 tip = joint->rest, arm = pc_sub(joint[1].rest, joint->rest);
    for (int s = 0; s < fit->sdf->sample_count; s++)
        if ((fit->samples[s].x - tip.x) * arm.x > 0 && fit->samples[s].y > lowest)
            tip = fit->samples[s];
    pc_vec3 wanted = pc_sub(tip, joint->rest), axis = pc_cross(arm, wanted);
    pc_vec3 turn = pc_scale(pc_unit(axis), atan2f(pc_length(axis), pc_dot(arm, wanted)));
    for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
        pose[f] =
            pc_clampf(pc_dot(turn, human->dofs[f].axis), human->dofs[f].low, human->dofs[f].high);
}

static float solve(struct fit *fit)
{
    const struct pc_skeleton *human = fit->human;
    int count = human->dof_count + human->joint_count + 2;
    float *unknowns = PC_NEW(float, 3 * count), *low = unknowns + count, *high = low + count,
          cost = 0;
    for (int i = 0; i < count; i++) {
        int joint = i - human->dof_count;
        bool is_shared =
            joint >= 0 && joint < human->joint_count && fit->left_joints[joint] != joint;
        low[i] = joint < 0 ? human->dofs[i].low : is_shared ? 0 : -1;
        high[i] = joint < 0 ? human->dofs[i].high : is_shared ? 0 : 1;
    }
    struct pc_least_squares problem = {
        .unknown_count = count,
        .residual_count = fit->sdf->sample_count + human->sphere_count + count,
        .evaluate = evaluate,
        .context = fit,
        .low = low,
        .high = high,
    };
    aim_arm(fit, "l_shoulder", unknowns);
    aim_arm(fit, "r_shoulder", unknowns);
    for (int round = 0; round < ROUNDS; round++) {
        fit->scale = pc_maxf(FIRST_SCALE * (1 - (float)round / ROUNDS), LAST_SCALE);
        match(fit, unknowns);
        cost = pc_least_squares_solve(&problem, unknowns, STEPS);
    }
    match(fit, unknowns);
    pc_least_squares_free(&problem);
    free(unknowns);
    return cost;
}

static bool is_plausible(const struct fit *fit)
{
    float near = 0, far = 0, count = (float)fit->sdf->sample_count, outside = 0;
    for (int s = 0; s < fit->sdf->sample_count; s++) {
        near += (float)(fabsf(sample_distance(fit, s)) < NEAR);
        far += (float)(sample_distance(fit, s) > FAR);
    }
    for (int i = 0; i < fit->human->sphere_count; i++)
        outside += (float)(height_of(fit, i) > OUTSIDE);
    return near >= LEAST_NEAR * count && far <= MOST_FAR * count && outside <= MOST_OUTSIDE;
}

static void start_fit(struct fit *fit, const struct pc_skeleton *human,
                      const struct pc_template_sdf *sdf)
{
    *fit = (struct fit){.human = human,
                        .sdf = sdf,
                        .left_joints = PC_NEW(int, human->joint_count),
                        .balls = PC_NEW(struct pc_ball, human->sphere_count),
                        .planes = PC_NEW(struct tangent_plane, human->sphere_count)};
    pc_skeleton_copy(&fit->sized, human);
    for (int j = 0; j < human->joint_count; j++) {
        struct pc_joint left = human->joints[j];
        if (strncmp(left.name, "r_", 2) == 0)
            left.name[0] = 'l';
        fit->left_joints[j] = pc_find_joint(human, left.name);
    }
}

static void free_fit(struct fit *fit)
{
    pc_skeleton_free(&fit->sized);
    pc_kinematics_free(&fit->kinematics);
    PC_FREE(fit->left_joints, fit->balls, fit->planes);
}

static void list_joints(const struct fit *fit, struct pc_landmarks *joints)
{
    joints->items = PC_NEW(struct pc_landmark, fit->human->joint_count);
    for (int j = 0; j < fit->human->joint_count; j++)
        if (fit->human->joints[j].is_landmark) {
            struct pc_landmark *item = &joints->items[joints->count++];
            memcpy(item->name, fit->human->joints[j].name, sizeof item->name);
            item->place = to_world(fit, fit->kinematics.bones[j].position);
        }
}

bool pc_find_template_joints(const struct pc_skeleton *human, const struct pc_mesh *template,
                             struct pc_landmarks *joints, struct pc_error *err)
{
    enum { WAYS = 4 };
    *joints = (struct pc_landmarks){0};
    if (!isnormal(pc_mesh_area(template)))
        return pc_fail(err, "the template has no surface");
    struct pc_template_sdf whole, sdf;
    pc_template_sdf_init(&whole, template, 1);
    pc_drop_props(&whole.mesh);
    pc_template_sdf_init(&sdf, &whole.mesh, SAMPLE_COUNT);
    pc_vec3 middle;
    pc_mat3 axes = pc_find_upright(&sdf, &middle);
    struct fit *fits = PC_NEW(struct fit, WAYS);
    float costs[WAYS];
#pragma omp parallel for
    for (int way = 0; way < WAYS; way++) {
        pc_vec3 up = pc_scale(axes.y, way & 1 ? -1 : 1), front = pc_scale(axes.z, way & 2 ? -1 : 1);
        start_fit(&fits[way], human, &sdf);
        stand_up(&fits[way], (pc_mat3){pc_cross(up, front), up, front}, middle);
        costs[way] = solve(&fits[way]);
    }
    int best = 0;
    for (int way = 1; way < WAYS; way++)
        best = costs[way] < costs[best] ? way : best;
    if (is_plausible(&fits[best]) && pc_mesh_area(&sdf.mesh) >= LEAST_KEPT * pc_mesh_area(template))
        list_joints(&fits[best], joints);
    else
        pc_fail(err,
                "it is not one person standing in an A or T pose, so its joints must be given; "
                "'perfcap pick' makes a page in which to click them");
    for (int way = 0; way < WAYS; way++)
        free_fit(&fits[way]);
    free(fits);
    pc_template_sdf_free(&whole);
    pc_template_sdf_free(&sdf);
    return !pc_failed(err);
}
