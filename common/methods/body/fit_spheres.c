/* The union of the spheres should pass through the template's skin and not stick out of it. With
 * u(p) the signed distance of a point from the union, and d(p) that from the skin, we minimise
 *
 *     integral over the skin of u^2 + BULGE_WEIGHT integral over the spheres of max(d, 0)^2,
 *
 * with a weak tie of each sphere to where it began. A sphere at a time takes a Gauss-Newton step in
 * its centre and radius, with the samples of the skin that are nearest to it. */
#include "methods/body/fit_spheres.h"

#include "base/memory.h"
#include "skeleton/inverse_kinematics.h"
#include "skeleton/kinematics.h"
#include "skeleton/template_sdf.h"

enum {
    SAMPLES_PER_ACTOR = 4000, /* about 2 cm apart on an adult */
    ADDED_PER_ACTOR = 56,     /* spheres: tracking slows with their number */
    PROBE_COUNT = 48,         /* points on each sphere */
    CANDIDATE_COUNT = 24,     /* places tried for each new sphere */
    TURN_COUNT = 13,          /* values tried for each freedom */
    TURN_ROUNDS = 3,
    SETTLE_ROUNDS = 6,
    ADDED_AT_ONCE = 8,
};

/* An outline shows the bulges of a union, and hides the grooves between them. */
static const float BULGE_WEIGHT = 3;
static const float TIE = 0.02F; /* of a sphere's area */

/* Lengths, as shares of the actor's size. */
static const float SLACK = 0.012F; /* how far a turn may take a joint from its place */
static const float NEAR =
    0.025F;                      /* skin farther than this from all spheres is no guide to a turn */
static const float GAP = 0.007F; /* skin nearer than this needs no further sphere */
static const float LEAST_RADIUS = 0.008F, MOST_RADIUS = 0.08F;
static const float OUTSIDE = 0.03F; /* a joint this far out of the skin is worth a warning */
static const float FOREIGN = 0.25F; /* skin farther than this belongs to something else */

static const float TURN_PULL = 2e-3F; /* of the misfit, for each squared standard deviation */
static const float REVERSED_LIKELY = 0.9F, REVERSED_CERTAIN = 0.7F; /* ratios of misfits */

struct fit {
    struct pc_template_sdf template_sdf;
    struct pc_skeleton *body;
    struct pc_kinematics kinematics;
    float size;
    struct pc_ball *balls, *ties; /* for each sphere */
    int *owners;                  /* for each sample: the nearest sphere */
    float *gaps;                  /* and the distance from it */
    int turning;                  /* the joint whose turn is being tried, or -1 for all */
    struct pc_ball *moving;       /* the balls that it carries */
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
    for (int s = 0; s < fit->template_sdf.sample_count; s++)
        fit->gaps[s] = pc_distance_to_balls(fit->balls, fit->body->sphere_count,
                                            fit->template_sdf.samples[s].position, &fit->owners[s]);
}

/* Parts the balls into those that hang from a joint, and the rest, whose gaps are then known. */
static void hold_all_but(struct fit *fit, int joint)
{
    const struct pc_skeleton *body = fit->body;
    struct pc_ball *held = PC_RESERVE(fit->moving, body->sphere_count);
    int count = 0;
    for (int i = 0; i < body->sphere_count; i++)
        if (joint >= 0 && !pc_in_subtree(body, body->spheres[i].joint, joint))
            held[count++] = fit->balls[i];
#pragma omp parallel for
    for (int s = 0; s < fit->template_sdf.sample_count; s++)
        fit->gaps[s] =
            pc_distance_to_balls(held, count, fit->template_sdf.samples[s].position, NULL);
    fit->turning = joint;
}

/* A rough and robust form of the energy, for spheres that have not been fitted yet. It leaves out
 * the bulges of the held ones, which do not change. */
static float misfit(struct fit *fit)
{
    const struct pc_skeleton *body = fit->body;
    float sum = 0, near = NEAR * fit->size;
    int count = 0;
    pc_box reach = PC_EMPTY_BOX;
    for (int i = 0; i < body->sphere_count; i++) {
        if (fit->turning >= 0 && !pc_in_subtree(body, body->spheres[i].joint, fit->turning))
            continue;
        struct pc_ball ball = fit->moving[count++] = fit->balls[i];
        float bulge = pc_template_sdf_distance(&fit->template_sdf, ball.centre, NULL) + ball.radius;
        sum += pc_square(pc_clampf(bulge, 0, 2 * ball.radius)) * PC_PI * pc_square(ball.radius);
        pc_vec3 corner = pc_scale((pc_vec3){1, 1, 1}, ball.radius + near);
        reach = pc_box_with(pc_box_with(reach, pc_add(ball.centre, corner)),
                            pc_sub(ball.centre, corner));
    }
    for (int s = 0; s < fit->template_sdf.sample_count; s++) {
        pc_vec3 at = fit->template_sdf.samples[s].position;
        float gap = fit->gaps[s];
        if (gap > 0 && at.x > reach.low.x && at.x < reach.high.x && at.y > reach.low.y &&
            at.y < reach.high.y && at.z > reach.low.z && at.z < reach.high.z)
            gap = pc_minf(gap, pc_distance_to_balls(fit->moving, count, at, NULL));
        sum += pc_square(pc_clampf(gap, 0, near)) * fit->template_sdf.sample_area;
    }
    return sum;
}

static float whole_misfit(struct fit *fit)
{
    hold_all_but(fit, -1);
    return misfit(fit);
}

static bool keeps_places(const struct fit *fit, const pc_vec3 *places)
{
    for (int j = 0; j < fit->body->joint_count; j++)
        if (pc_distance(fit->kinematics.bones[j].position, places[j]) > SLACK * fit->size)
            return false;
    return true;
}

/* Tries values of one freedom within `reach` of its own. */
static void search_turn(struct fit *fit, const pc_vec3 *places, int index, float reach, float usual,
                        float pull)
{
    const struct pc_dof *dof = &fit->body->dofs[index];
    float *value = &fit->body->start[index], middle = *value, best = middle, least = INFINITY;
    float values[TURN_COUNT];
    int count = 0;
    for (int i = 0; i < TURN_COUNT; i++) {
        *value = middle + reach * (float)(2 * i + 1 - TURN_COUNT) / (TURN_COUNT - 1);
        pose_balls(fit);
        if (*value >= dof->low && *value <= dof->high && keeps_places(fit, places))
            values[count++] = *value;
    }
    if (count > 1)
        hold_all_but(fit, dof->joint);
    for (int i = 0; count > 1 && i < count; i++) {
        *value = values[i];
        pose_balls(fit);
        float cost = misfit(fit) + pull * pc_square((*value - usual) / pc_dof_sigma(dof));
        if (cost < least) {
            least = cost;
            best = *value;
        }
    }
    *value = best;
}

/* Turns whatever hardly moves a joint that has a place, and returns the misfit. */
static float turn_loose_parts(struct fit *fit, struct pc_skeleton *body)
{
    fit->body = body;
    pose_balls(fit);
    pc_vec3 *places = PC_NEW(pc_vec3, body->joint_count);
    for (int j = 0; j < body->joint_count; j++)
        places[j] = body->joints[j].is_landmark ? fit->kinematics.bones[j].position : PC_NO_TARGET;
    float *usual = PC_NEW(float, body->dof_count), pull = TURN_PULL * whole_misfit(fit);
    PC_COPY(usual, body->start, body->dof_count);
    for (int round = 0; round < TURN_ROUNDS; round++)
        for (int f = 0; f < body->dof_count; f++)
            if (!body->dofs[f].is_prismatic)
                search_turn(fit, places, f, PC_PI / 2 / (float)(1 + round * round), usual[f], pull);
    pc_snap_to_targets(body, places);
    pose_balls(fit);
    PC_FREE(places, usual);
    return whole_misfit(fit);
}

/* The normal equations of a step in a centre and a radius. */
struct equations {
    pc_mat3 centre_centre;
    pc_vec3 centre_radius, centre_side;
    float radius_radius, radius_side;
};

/* Asks that by_centre . centre + by_radius radius change by `change`. */
static void ask(struct equations *e, pc_vec3 by_centre, float by_radius, float change, float weight)
{
    pc_vec3 weighted = pc_scale(by_centre, weight);
    e->centre_centre = pc_add_outer(e->centre_centre, weighted, by_centre);
    e->centre_radius = pc_add_scaled(e->centre_radius, weighted, by_radius);
    e->centre_side = pc_add_scaled(e->centre_side, weighted, change);
    e->radius_radius += weight * by_radius * by_radius;
    e->radius_side += weight * by_radius * change;
}

/* Points on a spiral, by the golden angle. */
static pc_vec3 probe_direction(int index)
{
    float z = 1 - (float)(2 * index + 1) / PROBE_COUNT, angle = 2.39996323F * (float)index;
    return (pc_vec3){sqrtf(1 - z * z) * cosf(angle), sqrtf(1 - z * z) * sinf(angle), z};
}

static void step_ball(struct fit *fit, int index)
{
    struct pc_ball *ball = &fit->balls[index], tie = fit->ties[index];
    float area = 4 * PC_PI * pc_square(ball->radius), near = NEAR * fit->size;
    struct equations e = {0};
    for (int s = 0; s < fit->template_sdf.sample_count; s++)
        if (fit->owners[s] == index)
            ask(&e, pc_unit(pc_sub(fit->template_sdf.samples[s].position, ball->centre)), 1,
                fit->gaps[s],
                fit->template_sdf.sample_area / pc_square(1 + pc_square(fit->gaps[s] / near)));
    for (int i = 0; i < PROBE_COUNT; i++) {
        pc_vec3 direction = probe_direction(i), outwards;
        float bulge = pc_template_sdf_distance(
            &fit->template_sdf, pc_add_scaled(ball->centre, direction, ball->radius), &outwards);
        if (bulge > 0)
            ask(&e, outwards, pc_maxf(pc_dot(outwards, direction), 0), -bulge,
                BULGE_WEIGHT * area / PROBE_COUNT);
    }
    const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < 3; i++)
        ask(&e, axes[i], 0, pc_dot(axes[i], pc_sub(tie.centre, ball->centre)), TIE * area);
    ask(&e, (pc_vec3){0}, 1, tie.radius - ball->radius, TIE * area);

    /* The radius is eliminated first. */
    pc_vec3 coupling = pc_scale(e.centre_radius, -1 / e.radius_radius), move;
    if (!pc_solve3(pc_add_outer(e.centre_centre, coupling, e.centre_radius),
                   pc_add_scaled(e.centre_side, coupling, e.radius_side), &move))
        return;
    ball->centre = pc_add(ball->centre, move);
    ball->radius += e.radius_side / e.radius_radius + pc_dot(coupling, move);
    ball->radius = pc_clampf(ball->radius, tie.radius / 2, 2 * tie.radius);
}

static void settle(struct fit *fit, int round_count)
{
    for (int round = 0; round < round_count; round++) {
        assign_samples(fit);
#pragma omp parallel for schedule(dynamic)
        for (int i = 0; i < fit->body->sphere_count; i++)
            step_ball(fit, i);
    }
    assign_samples(fit);
}

/* How much of the squared gaps a new ball would close. */
static float gain_of(const struct fit *fit, struct pc_ball ball)
{
    float gain = 0;
    for (int s = 0; s < fit->template_sdf.sample_count; s++) {
        float gap = pc_distance(fit->template_sdf.samples[s].position, ball.centre) - ball.radius;
        if (gap < fit->gaps[s] && fit->gaps[s] > 0)
            gain += pc_square(fit->gaps[s]) - pc_square(pc_maxf(gap, 0));
    }
    return gain;
}

/* The joint of the nearest sphere that can be reached without leaving the template, so that a skirt
 * does not hang from the hand beside it. */
static int carrier_of(const struct fit *fit, pc_vec3 centre)
{
    enum { STOPS = 8 };
    int joint = 0;
    float least = INFINITY;
    for (int i = 0; i < fit->body->sphere_count; i++) {
        float cost = pc_distance(centre, fit->balls[i].centre) - fit->balls[i].radius;
        for (int stop = 1; stop < STOPS && cost < least; stop++) {
            pc_vec3 on_the_way = pc_lerp(centre, fit->balls[i].centre, (float)stop / STOPS);
            cost +=
                pc_template_sdf_distance(&fit->template_sdf, on_the_way, NULL) > 0 ? fit->size : 0;
        }
        if (cost < least) {
            least = cost;
            joint = fit->body->spheres[i].joint;
        }
    }
    return joint;
}

static bool is_bare(const struct fit *fit, int sample)
{
    return fit->gaps[sample] > GAP * fit->size && fit->gaps[sample] < FOREIGN * fit->size;
}

/* Adds the best of some balls that touch bare skin. False if none is worth its cost. */
static bool add_ball(struct fit *fit)
{
    int bare_count = 0, count = fit->body->sphere_count;
    for (int s = 0; s < fit->template_sdf.sample_count; s++)
        bare_count += is_bare(fit, s);
    int stride = bare_count / CANDIDATE_COUNT + 1, seen = count;
    int candidates[CANDIDATE_COUNT], candidate_count = 0;
    for (int s = 0; s < fit->template_sdf.sample_count; s++)
        if (is_bare(fit, s) && seen++ % stride == 0)
            candidates[candidate_count++] = s;
    struct pc_ball best = {0}, balls[CANDIDATE_COUNT];
    float gains[CANDIDATE_COUNT];
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < candidate_count; i++) {
        balls[i] =
            pc_template_sdf_inscribe(&fit->template_sdf, candidates[i], MOST_RADIUS * fit->size);
        gains[i] = balls[i].radius >= LEAST_RADIUS * fit->size ? gain_of(fit, balls[i]) : 0;
    }
    float most =
        PC_PI * pc_square(NEAR * GAP * pc_square(fit->size)) / fit->template_sdf.sample_area;
    for (int i = 0; i < candidate_count; i++)
        if (gains[i] > most) {
            most = gains[i];
            best = balls[i];
        }
    if (best.radius == 0)
        return false;
    PC_RESERVE(fit->balls, count + 1);
    PC_RESERVE(fit->ties, count + 1);
    PC_RESERVE(fit->body->spheres, count + 1);
    fit->balls[count] = fit->ties[count] = best;
    fit->body->spheres[count] = (struct pc_sphere){.joint = carrier_of(fit, best.centre),
                                                   .colour = fit->body->spheres[0].colour};
    fit->body->sphere_count++;
    assign_samples(fit);
    return true;
}

/* The mean of the skin round a ball, where the nearest counts most. */
static pc_vec3 colour_of(const struct fit *fit, struct pc_ball ball)
{
    pc_vec3 sum = {0};
    float total = 0;
    for (int s = 0; s < fit->template_sdf.sample_count; s++) {
        const struct pc_template_sample *sample = &fit->template_sdf.samples[s];
        pc_vec3 away = pc_sub(sample->position, ball.centre);
        float gap = pc_maxf(pc_length(away) - ball.radius, 0) / (GAP * fit->size);
        float facing = pc_maxf(pc_dot(pc_unit(away), sample->normal), 1e-3F);
        float weight = facing / pc_square(1 + pc_square(pc_square(gap)));
        sum = pc_add_scaled(sum, sample->colour, weight);
        total += weight;
    }
    return pc_colour_vector(pc_colour_of(pc_scale(sum, 1 / total)));
}

static void fit_spheres(struct fit *fit, int actor_count)
{
    struct pc_skeleton *body = fit->body;
    PC_RESERVE(fit->ties, body->sphere_count);
    PC_COPY(fit->ties, fit->balls, body->sphere_count);
    settle(fit, SETTLE_ROUNDS);
    for (int added = 1; added <= actor_count * ADDED_PER_ACTOR && add_ball(fit); added++)
        if (added % ADDED_AT_ONCE == 0)
            settle(fit, 1);
    settle(fit, SETTLE_ROUNDS);
    for (int i = 0; i < body->sphere_count; i++) {
        struct pc_sphere *sphere = &body->spheres[i];
        sphere->centre =
            pc_rest_from_world(body, fit->kinematics.bones, sphere->joint, fit->balls[i].centre);
        sphere->radius = fit->balls[i].radius;
        if (fit->template_sdf.mesh.has_colours)
            sphere->colour = colour_of(fit, fit->balls[i]);
    }
}

static bool check_inside(const struct fit *fit, const struct pc_actors *actors,
                         struct pc_error *err)
{
    bool *is_outside = PC_NEW(bool, actors->body.joint_count);
    for (int j = 0; j < actors->body.joint_count; j++)
        is_outside[j] = pc_is_finite(actors->places[j]) &&
                        pc_template_sdf_distance(&fit->template_sdf, actors->places[j], NULL) >
                            OUTSIDE * fit->size;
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
                      .gaps = PC_NEW(float, sample_count)};
    pc_template_sdf_init(&fit.template_sdf, template, sample_count);
    if (check_inside(&fit, actors, err)) {
        float reversed =
            actors->trusts_sides ? INFINITY : turn_loose_parts(&fit, &actors->reversed);
        if (check_facing(actors, turn_loose_parts(&fit, &actors->body), reversed, err))
            fit_spheres(&fit, actor_count);
    }
    pc_template_sdf_free(&fit.template_sdf);
    pc_kinematics_free(&fit.kinematics);
    PC_FREE(fit.balls, fit.ties, fit.owners, fit.gaps, fit.moving);
    return !pc_failed(err);
}
