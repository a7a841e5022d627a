/* Sphere fitting. The union of the spheres should pass through the template's skin and not stick
 * out of it. With u(p) the signed distance of a point from the union and d(p) that from the skin,
 * both in metres, the centres c and radii r minimise
 *
 *     integral over the skin of rho(u) + BULGE_WEIGHT integral over the spheres of max(d, 0)^2
 *       + PRIOR_WEIGHT sum over spheres of area (|c - c_0|^2 + (r - r_0)^2).
 *
 * rho is the Geman-McClure loss at the scale NEAR, and (c_0, r_0) is where a sphere began. Each
 * sphere takes Gauss-Newton steps of its own, with the samples of the skin that are nearest to it,
 * and new spheres are added greedily. */
#include "methods/body/fit_spheres.h"

#include "base/memory.h"
#include "skeleton/inverse_kinematics.h"
#include "skeleton/kinematics.h"
#include "skeleton/template_sdf.h"
#include "solve/robust.h"

enum {
    SAMPLES_PER_ACTOR = 4000, /* about 2 cm apart on an adult */
    ADDED_PER_ACTOR = 56,     /* spheres: tracking slows with their number */
    PROBE_COUNT = 48,         /* points on each sphere */
    CANDIDATE_COUNT = 24,     /* places tried for each new sphere */
    ANGLE_COUNT = 13,         /* values tried for each DOF */
    POSE_ROUNDS = 3,
    FIT_ROUNDS = 6,
    ADDED_AT_ONCE = 8,
};

/* An outline shows the bulges of a union, and hides the grooves between them. */
static const float BULGE_WEIGHT = 3;
static const float PRIOR_WEIGHT = 0.02F; /* of a sphere's area */

/* Lengths, as shares of the actor's size. */
static const float SLACK = 0.012F;   /* how far a rotation may take a joint from its target */
static const float NEAR = 0.025F;    /* skin farther from all spheres is an outlier */
static const float COVERED = 0.007F; /* skin nearer than this needs no further sphere */
static const float LEAST_RADIUS = 0.008F, MOST_RADIUS = 0.08F;
static const float OUTSIDE = 0.03F; /* a joint this far out of the skin is worth a warning */
static const float FOREIGN = 0.25F; /* skin farther than this belongs to something else */

static const float POSE_WEIGHT = 2e-3F; /* of the cost, for each squared standard deviation */
static const float REVERSED_LIKELY = 0.9F, REVERSED_CERTAIN = 0.7F; /* ratios of costs */

struct fit {
    struct pc_template_sdf sdf;
    struct pc_skeleton *body;
    struct pc_kinematics kinematics;
    float size;
    struct pc_ball *balls, *initial_balls; /* for each sphere */
    int *owners;                           /* for each sample: the nearest sphere */
    float *distances;                      /* and the distance from it */
    int moving_joint;       /* the joint whose rotation is being tried, or -1 for all */
    struct pc_ball *moving; /* the balls that it carries */
};

static void pose_balls(struct fit *fit)
{
    const struct pc_skeleton *body = fit->body;
    pc_forward_kinematics(&fit->kinematics, body, body->start);
    PC_RESERVE(fit->balls, body->sphere_count);
    for (int i = 0; i < body->sphere_count; i++) {
        const struct pc_sphere *sphere = &body->spheres[i];
        fit->balls[i] = (struct pc_ball){
            pc_world_from_rest(body, fit->kinematics.bones, sphere->joint, sphere->centre),
            sphere->radius};
    }
}

static void assign_samples(struct fit *fit)
{
#pragma omp parallel for
    for (int s = 0; s < fit->sdf.sample_count; s++)
        fit->distances[s] = pc_distance_to_balls(fit->balls, fit->body->sphere_count,
                                                 fit->sdf.samples[s].position, &fit->owners[s]);
}

/* Fixes the balls outside a joint's subtree, and measures the samples' distances from those. */
static void fix_all_but(struct fit *fit, int joint)
{
    const struct pc_skeleton *body = fit->body;
    struct pc_ball *fixed = PC_RESERVE(fit->moving, body->sphere_count);
    int count = 0;
    for (int i = 0; i < body->sphere_count; i++)
        if (joint >= 0 && !pc_in_subtree(body, body->spheres[i].joint, joint))
            fixed[count++] = fit->balls[i];
#pragma omp parallel for
    for (int s = 0; s < fit->sdf.sample_count; s++)
        fit->distances[s] = pc_distance_to_balls(fixed, count, fit->sdf.samples[s].position, NULL);
    fit->moving_joint = joint;
}

/* A rough, truncated form of the energy, for spheres that have not been fitted yet. It leaves out
 * the bulges of the fixed ones, which do not change. */
static float rough_cost(struct fit *fit)
{
    const struct pc_skeleton *body = fit->body;
    float sum = 0, near = NEAR * fit->size;
    int count = 0;
    pc_box reach = PC_EMPTY_BOX;
    for (int i = 0; i < body->sphere_count; i++) {
        if (fit->moving_joint >= 0 &&
            !pc_in_subtree(body, body->spheres[i].joint, fit->moving_joint))
            continue;
        struct pc_ball ball = fit->moving[count++] = fit->balls[i];
        float bulge = pc_template_sdf_distance(&fit->sdf, ball.centre, NULL) + ball.radius;
        sum += pc_square(pc_clampf(bulge, 0, 2 * ball.radius)) * PC_PI * pc_square(ball.radius);
        pc_vec3 corner = pc_scale((pc_vec3){1, 1, 1}, ball.radius + near);
        reach = pc_box_with(pc_box_with(reach, pc_add(ball.centre, corner)),
                            pc_sub(ball.centre, corner));
    }
    for (int s = 0; s < fit->sdf.sample_count; s++) {
        pc_vec3 at = fit->sdf.samples[s].position;
        float distance = fit->distances[s];
        if (distance > 0 && at.x > reach.low.x && at.x < reach.high.x && at.y > reach.low.y &&
            at.y < reach.high.y && at.z > reach.low.z && at.z < reach.high.z)
            distance = pc_minf(distance, pc_distance_to_balls(fit->moving, count, at, NULL));
        sum += pc_square(pc_clampf(distance, 0, near)) * fit->sdf.sample_area;
    }
    return sum;
}

static float whole_cost(struct fit *fit)
{
    fix_all_but(fit, -1);
    return rough_cost(fit);
}

static bool keeps_targets(const struct fit *fit, const pc_vec3 *targets)
{
    for (int j = 0; j < fit->body->joint_count; j++)
        if (pc_distance(fit->kinematics.bones[j].position, targets[j]) > SLACK * fit->size)
            return false;
    return true;
}

/* A grid search of one DOF, within `reach` of its value. */
static void search_dof(struct fit *fit, const pc_vec3 *targets, int index, float reach, float usual,
                       float pose_weight)
{
    const struct pc_dof *dof = &fit->body->dofs[index];
    float *value = &fit->body->start[index], middle = *value, best = middle, least = INFINITY;
    float values[ANGLE_COUNT];
    int count = 0;
    for (int i = 0; i < ANGLE_COUNT; i++) {
        *value = middle + reach * (float)(2 * i + 1 - ANGLE_COUNT) / (ANGLE_COUNT - 1);
        pose_balls(fit);
        if (*value >= dof->low && *value <= dof->high && keeps_targets(fit, targets))
            values[count++] = *value;
    }
    if (count > 1)
        fix_all_but(fit, dof->joint);
    for (int i = 0; count > 1 && i < count; i++) {
        *value = values[i];
        pose_balls(fit);
        float cost =
            rough_cost(fit) + pose_weight * pc_square((*value - usual) / pc_dof_sigma(dof));
        if (cost < least) {
            least = cost;
            best = *value;
        }
    }
    *value = best;
}

/* Rotates whatever hardly moves a joint that has a target, and returns the cost. */
static float pose_free_parts(struct fit *fit, struct pc_skeleton *body)
{
    fit->body = body;
    pose_balls(fit);
    pc_vec3 *targets = PC_NEW(pc_vec3, body->joint_count);
    for (int j = 0; j < body->joint_count; j++)
        targets[j] = body->joints[j].is_landmark ? fit->kinematics.bones[j].position : PC_NO_TARGET;
    float *usual = PC_NEW(float, body->dof_count), pose_weight = POSE_WEIGHT * whole_cost(fit);
    PC_COPY(usual, body->start, body->dof_count);
    for (int round = 0; round < POSE_ROUNDS; round++)
        for (int f = 0; f < body->dof_count; f++)
            if (!body->dofs[f].is_prismatic)
                search_dof(fit, targets, f, PC_PI / 2 / (float)(1 + round * round), usual[f],
                           pose_weight);
    pc_snap_to_targets(body, targets);
    pose_balls(fit);
    PC_FREE(targets, usual);
    return whole_cost(fit);
}

/* The normal equations of a step in a centre and a radius. */
struct normal_equations {
    pc_mat3 centre_centre;
    pc_vec3 centre_radius, centre_rhs;
    float radius_radius, radius_rhs;
};

/* Adds weight (by_centre . d_centre + by_radius d_radius - change)^2. */
static void add_residual(struct normal_equations *e, pc_vec3 by_centre, float by_radius,
                         float change, float weight)
{
    pc_vec3 weighted = pc_scale(by_centre, weight);
    e->centre_centre = pc_add_outer(e->centre_centre, weighted, by_centre);
    e->centre_radius = pc_add_scaled(e->centre_radius, weighted, by_radius);
    e->centre_rhs = pc_add_scaled(e->centre_rhs, weighted, change);
    e->radius_radius += weight * by_radius * by_radius;
    e->radius_rhs += weight * by_radius * change;
}

/* A Fibonacci lattice on the sphere. */
static pc_vec3 probe_direction(int index)
{
    float z = 1 - (float)(2 * index + 1) / PROBE_COUNT, angle = 2.39996323F * (float)index;
    return (pc_vec3){sqrtf(1 - z * z) * cosf(angle), sqrtf(1 - z * z) * sinf(angle), z};
}

static void step_ball(struct fit *fit, int index)
{
    struct pc_ball *ball = &fit->balls[index], initial = fit->initial_balls[index];
    float area = 4 * PC_PI * pc_square(ball->radius), near = NEAR * fit->size;
    struct normal_equations e = {0};
    for (int s = 0; s < fit->sdf.sample_count; s++)
        if (fit->owners[s] == index)
            add_residual(&e, pc_unit(pc_sub(fit->sdf.samples[s].position, ball->centre)), 1,
                         fit->distances[s],
                         fit->sdf.sample_area *
                             pc_geman_mcclure_weight(pc_square(fit->distances[s]), near * near));
    for (int i = 0; i < PROBE_COUNT; i++) {
        pc_vec3 direction = probe_direction(i), outwards;
        float bulge = pc_template_sdf_distance(
            &fit->sdf, pc_add_scaled(ball->centre, direction, ball->radius), &outwards);
        if (bulge > 0)
            add_residual(&e, outwards, pc_maxf(pc_dot(outwards, direction), 0), -bulge,
                         BULGE_WEIGHT * area / PROBE_COUNT);
    }
    const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < 3; i++)
        add_residual(&e, axes[i], 0, pc_dot(axes[i], pc_sub(initial.centre, ball->centre)),
                     PRIOR_WEIGHT * area);
    add_residual(&e, (pc_vec3){0}, 1, initial.radius - ball->radius, PRIOR_WEIGHT * area);

    /* The radius is eliminated first, by its Schur complement. */
    pc_vec3 coupling = pc_scale(e.centre_radius, -1 / e.radius_radius), move;
    if (!pc_solve3(pc_add_outer(e.centre_centre, coupling, e.centre_radius),
                   pc_add_scaled(e.centre_rhs, coupling, e.radius_rhs), &move))
        return;
    ball->centre = pc_add(ball->centre, move);
    ball->radius += e.radius_rhs / e.radius_radius + pc_dot(coupling, move);
    ball->radius = pc_clampf(ball->radius, initial.radius / 2, 2 * initial.radius);
}

static void refine_balls(struct fit *fit, int round_count)
{
    for (int round = 0; round < round_count; round++) {
        assign_samples(fit);
#pragma omp parallel for schedule(dynamic)
        for (int i = 0; i < fit->body->sphere_count; i++)
            step_ball(fit, i);
    }
    assign_samples(fit);
}

/* How much a new ball would lower the sum of the squared distances. */
static float gain_of(const struct fit *fit, struct pc_ball ball)
{
    float gain = 0;
    for (int s = 0; s < fit->sdf.sample_count; s++) {
        float distance = pc_distance(fit->sdf.samples[s].position, ball.centre) - ball.radius;
        if (distance < fit->distances[s] && fit->distances[s] > 0)
            gain += pc_square(fit->distances[s]) - pc_square(pc_maxf(distance, 0));
    }
    return gain;
}

/* The joint of the nearest sphere that can be reached without leaving the template, so that a skirt
 * does not hang from the hand beside it. */
static int joint_for(const struct fit *fit, pc_vec3 centre)
{
    enum { STOPS = 8 };
    int joint = 0;
    float least = INFINITY;
    for (int i = 0; i < fit->body->sphere_count; i++) {
        float cost = pc_distance(centre, fit->balls[i].centre) - fit->balls[i].radius;
        for (int stop = 1; stop < STOPS && cost < least; stop++) {
            pc_vec3 on_the_way = pc_lerp(centre, fit->balls[i].centre, (float)stop / STOPS);
            cost += pc_template_sdf_distance(&fit->sdf, on_the_way, NULL) > 0 ? fit->size : 0;
        }
        if (cost < least) {
            least = cost;
            joint = fit->body->spheres[i].joint;
        }
    }
    return joint;
}

static bool is_uncovered(const struct fit *fit, int sample)
{
    return fit->distances[sample] > COVERED * fit->size &&
           fit->distances[sample] < FOREIGN * fit->size;
}

/* Adds the best of some balls that touch uncovered skin. False if none is worth its cost. */
static bool add_ball(struct fit *fit)
{
    int uncovered_count = 0, count = fit->body->sphere_count;
    for (int s = 0; s < fit->sdf.sample_count; s++)
        uncovered_count += is_uncovered(fit, s);
    int stride = uncovered_count / CANDIDATE_COUNT + 1, seen = count;
    int candidates[CANDIDATE_COUNT], candidate_count = 0;
    for (int s = 0; s < fit->sdf.sample_count; s++)
        if (is_uncovered(fit, s) && seen++ % stride == 0)
            candidates[candidate_count++] = s;
    struct pc_ball best = {0}, balls[CANDIDATE_COUNT];
    float gains[CANDIDATE_COUNT];
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < candidate_count; i++) {
        balls[i] = pc_template_sdf_inscribe(&fit->sdf, candidates[i], MOST_RADIUS * fit->size);
        gains[i] = balls[i].radius >= LEAST_RADIUS * fit->size ? gain_of(fit, balls[i]) : 0;
    }
    float most = PC_PI * pc_square(NEAR * COVERED * pc_square(fit->size)) / fit->sdf.sample_area;
    for (int i = 0; i < candidate_count; i++)
        if (gains[i] > most) {
            most = gains[i];
            best = balls[i];
        }
    if (best.radius == 0)
        return false;
    PC_RESERVE(fit->balls, count + 1);
    PC_RESERVE(fit->initial_balls, count + 1);
    PC_RESERVE(fit->body->spheres, count + 1);
    fit->balls[count] = fit->initial_balls[count] = best;
    fit->body->spheres[count] = (struct pc_sphere){.joint = joint_for(fit, best.centre),
                                                   .colour = fit->body->spheres[0].colour};
    fit->body->sphere_count++;
    for (int s = 0; s < fit->sdf.sample_count; s++) {
        float distance = pc_distance(fit->sdf.samples[s].position, best.centre) - best.radius;
        if (distance < fit->distances[s])
            fit->distances[s] = distance, fit->owners[s] = count;
    }
    return true;
}

/* The mean of the skin round a ball, where the nearest counts most. */
static pc_vec3 colour_of(const struct fit *fit, struct pc_ball ball)
{
    pc_vec3 sum = {0};
    float total = 0;
    for (int s = 0; s < fit->sdf.sample_count; s++) {
        const struct pc_template_sample *sample = &fit->sdf.samples[s];
        pc_vec3 away = pc_sub(sample->position, ball.centre);
        float distance = pc_maxf(pc_length(away) - ball.radius, 0) / (COVERED * fit->size);
        float facing = pc_maxf(pc_dot(pc_unit(away), sample->normal), 1e-3F);
        float weight = facing / pc_square(1 + pc_square(pc_square(distance)));
        sum = pc_add_scaled(sum, sample->colour, weight);
        total += weight;
    }
    return pc_colour_vector(pc_colour_of(pc_scale(sum, 1 / total)));
}

static void fit_spheres(struct fit *fit, int actor_count)
{
    struct pc_skeleton *body = fit->body;
    PC_RESERVE(fit->initial_balls, body->sphere_count);
    PC_COPY(fit->initial_balls, fit->balls, body->sphere_count);
    refine_balls(fit, FIT_ROUNDS);
    for (int added = 1; added <= actor_count * ADDED_PER_ACTOR && add_ball(fit); added++)
        if (added % ADDED_AT_ONCE == 0)
            refine_balls(fit, 1);
    refine_balls(fit, FIT_ROUNDS);
    for (int i = 0; i < body->sphere_count; i++) {
        struct pc_sphere *sphere = &body->spheres[i];
        sphere->centre =
            pc_rest_from_world(body, fit->kinematics.bones, sphere->joint, fit->balls[i].centre);
        sphere->radius = fit->balls[i].radius;
        if (fit->sdf.mesh.has_colours)
            sphere->colour = colour_of(fit, fit->balls[i]);
    }
}

static bool check_inside(const struct fit *fit, const struct pc_actors *actors,
                         struct pc_error *err)
{
    bool *is_outside = PC_NEW(bool, actors->body.joint_count);
    for (int j = 0; j < actors->body.joint_count; j++)
        is_outside[j] =
            pc_is_finite(actors->targets[j]) &&
            pc_template_sdf_distance(&fit->sdf, actors->targets[j], NULL) > OUTSIDE * fit->size;
    pc_actors_check_joints(actors, is_outside, "the template does not hold",
                           "is it of the same frame, in the same axes and unit?", err);
    free(is_outside);
    return !pc_failed(err);
}

/* Feet, face and chest tell front from back even where the joints do not. */
static bool check_facing(const struct pc_actors *actors, float as_given, float reversed,
                         struct pc_error *err)
{
    if (reversed < REVERSED_CERTAIN * as_given)
        return pc_fail(err, "left and right are swapped: the template faces the other way");
    if (reversed < REVERSED_LIKELY * as_given)
        pc_actors_warn(actors,
                       "left and right may be swapped: the template seems to face the other way");
    return true;
}

bool pc_fit_spheres(struct pc_actors *actors, const struct pc_mesh *template, struct pc_error *err)
{
    float area = pc_mesh_area(template);
    if (!isnormal(area))
        return pc_fail(err, "the template has no surface to fit a body to");
    int actor_count = 0;
    for (int j = 0; j < actors->body.joint_count; j++)
        actor_count += actors->body.joints[j].parent < 0;
    int sample_count = actor_count * SAMPLES_PER_ACTOR;
    struct fit fit = {.size = pc_skeleton_size(&actors->body),
                      .owners = PC_NEW(int, sample_count),
                      .distances = PC_NEW(float, sample_count)};
    pc_template_sdf_init(&fit.sdf, template, sample_count);
    if (check_inside(&fit, actors, err)) {
        float reversed = actors->trusts_sides ? INFINITY : pose_free_parts(&fit, &actors->reversed);
        if (check_facing(actors, pose_free_parts(&fit, &actors->body), reversed, err))
            fit_spheres(&fit, actor_count);
    }
    pc_template_sdf_free(&fit.sdf);
    pc_kinematics_free(&fit.kinematics);
    PC_FREE(fit.balls, fit.initial_balls, fit.owners, fit.distances, fit.moving);
    return !pc_failed(err);
}
