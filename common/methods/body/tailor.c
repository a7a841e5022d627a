/* The union of the spheres should pass through the template's skin and not stick out of it. With
 * u(p) the signed distance of a point from the union, and d(p) that from the skin, we minimise
 *
 *     integral over the skin of u^2 + BULGE_WEIGHT integral over the spheres of max(d, 0)^2,
 *
 * with a weak tie of each sphere to where it began. A sphere at a time takes a Gauss-Newton step in
 * its centre and radius, with the samples of the skin that are nearest to it. */
#include "methods/body/tailor.h"

#include "base/memory.h"
#include "skeleton/dummy.h"
#include "skeleton/posture.h"
#include "skeleton/sizing.h"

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

struct tailor {
    struct pc_dummy dummy;
    struct pc_skeleton *body;
    struct pc_posture posture;
    float size;
    struct pc_ball *balls, *ties; /* for each sphere */
    int *owners;                  /* for each sample: the nearest sphere */
    float *gaps;                  /* and the distance from it */
    int turning;                  /* the joint whose turn is being tried, or -1 for all */
    struct pc_ball *moving;       /* the balls that it carries */
};

static void pose_balls(struct tailor *tailor)
{
    const struct pc_skeleton *body = tailor->body;
    pc_posture_set(&tailor->posture, body, body->start);
    PC_RESERVE(tailor->balls, body->sphere_count);
    for (int i = 0; i < body->sphere_count; i++) {
        const struct pc_sphere *sphere = &body->spheres[i];
        tailor->balls[i] = (struct pc_ball){
            pc_carry(body, tailor->posture.bones, sphere->joint, sphere->centre), sphere->radius};
    }
}

static void assign_samples(struct tailor *tailor)
{
#pragma omp parallel for
    for (int s = 0; s < tailor->dummy.sample_count; s++)
        tailor->gaps[s] =
            pc_distance_to_balls(tailor->balls, tailor->body->sphere_count,
                                 tailor->dummy.samples[s].position, &tailor->owners[s]);
}

/* Parts the balls into those that hang from a joint, and the rest, whose gaps are then known. */
static void hold_all_but(struct tailor *tailor, int joint)
{
    const struct pc_skeleton *body = tailor->body;
    struct pc_ball *held = PC_RESERVE(tailor->moving, body->sphere_count);
    int count = 0;
    for (int i = 0; i < body->sphere_count; i++)
        if (joint >= 0 && !pc_hangs_from(body, body->spheres[i].joint, joint))
            held[count++] = tailor->balls[i];
#pragma omp parallel for
    for (int s = 0; s < tailor->dummy.sample_count; s++)
        tailor->gaps[s] =
            pc_distance_to_balls(held, count, tailor->dummy.samples[s].position, NULL);
    tailor->turning = joint;
}

/* A rough and robust form of the energy, for spheres that have not been fitted yet. It leaves out
 * the bulges of the held ones, which do not change. */
static float misfit(struct tailor *tailor)
{
    const struct pc_skeleton *body = tailor->body;
    float sum = 0, near = NEAR * tailor->size;
    int count = 0;
    pc_box reach = PC_EMPTY_BOX;
    for (int i = 0; i < body->sphere_count; i++) {
        if (tailor->turning >= 0 && !pc_hangs_from(body, body->spheres[i].joint, tailor->turning))
            continue;
        struct pc_ball ball = tailor->moving[count++] = tailor->balls[i];
        float bulge = pc_dummy_distance(&tailor->dummy, ball.centre, NULL) + ball.radius;
        sum += pc_square(pc_clampf(bulge, 0, 2 * ball.radius)) * PC_PI * pc_square(ball.radius);
        pc_vec3 corner = pc_scale((pc_vec3){1, 1, 1}, ball.radius + near);
        reach = pc_box_with(pc_box_with(reach, pc_add(ball.centre, corner)),
                            pc_sub(ball.centre, corner));
    }
    for (int s = 0; s < tailor->dummy.sample_count; s++) {
        pc_vec3 at = tailor->dummy.samples[s].position;
        float gap = tailor->gaps[s];
        if (gap > 0 && at.x > reach.low.x && at.x < reach.high.x && at.y > reach.low.y &&
            at.y < reach.high.y && at.z > reach.low.z && at.z < reach.high.z)
            gap = pc_minf(gap, pc_distance_to_balls(tailor->moving, count, at, NULL));
        sum += pc_square(pc_clampf(gap, 0, near)) * tailor->dummy.sample_area;
    }
    return sum;
}

static float whole_misfit(struct tailor *tailor)
{
    hold_all_but(tailor, -1);
    return misfit(tailor);
}

static bool keeps_places(const struct tailor *tailor, const pc_vec3 *places)
{
    for (int j = 0; j < tailor->body->joint_count; j++)
        if (pc_distance(tailor->posture.bones[j].position, places[j]) > SLACK * tailor->size)
            return false;
    return true;
}

/* Tries values of one freedom within `reach` of its own. */
static void search_turn(struct tailor *tailor, const pc_vec3 *places, int index, float reach,
                        float usual, float pull)
{
    const struct pc_freedom *freedom = &tailor->body->freedoms[index];
    float *value = &tailor->body->start[index], middle = *value, best = middle, least = INFINITY;
    float values[TURN_COUNT];
    int count = 0;
    for (int i = 0; i < TURN_COUNT; i++) {
        *value = middle + reach * (float)(2 * i + 1 - TURN_COUNT) / (TURN_COUNT - 1);
        pose_balls(tailor);
        if (*value >= freedom->low && *value <= freedom->high && keeps_places(tailor, places))
            values[count++] = *value;
    }
    if (count > 1)
        hold_all_but(tailor, freedom->joint);
    for (int i = 0; count > 1 && i < count; i++) {
        *value = values[i];
        pose_balls(tailor);
        float cost =
            misfit(tailor) + pull * pc_square((*value - usual) / pc_freedom_spread(freedom));
        if (cost < least) {
            least = cost;
            best = *value;
        }
    }
    *value = best;
}

/* Turns whatever hardly moves a joint that has a place, and returns the misfit. */
static float turn_loose_parts(struct tailor *tailor, struct pc_skeleton *body)
{
    tailor->body = body;
    pose_balls(tailor);
    pc_vec3 *places = PC_NEW(pc_vec3, body->joint_count);
    for (int j = 0; j < body->joint_count; j++)
        places[j] = body->joints[j].is_landmark ? tailor->posture.bones[j].position : PC_NO_PLACE;
    float *usual = PC_NEW(float, body->freedom_count), pull = TURN_PULL * whole_misfit(tailor);
    PC_COPY(usual, body->start, body->freedom_count);
    for (int round = 0; round < TURN_ROUNDS; round++)
        for (int f = 0; f < body->freedom_count; f++)
            if (!body->freedoms[f].slides)
                search_turn(tailor, places, f, PC_PI / 2 / (float)(1 + round * round), usual[f],
                            pull);
    pc_meet_places(body, places);
    pose_balls(tailor);
    PC_FREE(places, usual);
    return whole_misfit(tailor);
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

static void step_ball(struct tailor *tailor, int index)
{
    struct pc_ball *ball = &tailor->balls[index], tie = tailor->ties[index];
    float area = 4 * PC_PI * pc_square(ball->radius), near = NEAR * tailor->size;
    struct equations e = {0};
    for (int s = 0; s < tailor->dummy.sample_count; s++)
        if (tailor->owners[s] == index)
            ask(&e, pc_unit(pc_sub(tailor->dummy.samples[s].position, ball->centre)), 1,
                tailor->gaps[s],
                tailor->dummy.sample_area / pc_square(1 + pc_square(tailor->gaps[s] / near)));
    for (int i = 0; i < PROBE_COUNT; i++) {
        pc_vec3 direction = probe_direction(i), outwards;
        float bulge = pc_dummy_distance(
            &tailor->dummy, pc_add_scaled(ball->centre, direction, ball->radius), &outwards);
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

static void settle(struct tailor *tailor, int round_count)
{
    for (int round = 0; round < round_count; round++) {
        assign_samples(tailor);
#pragma omp parallel for schedule(dynamic)
        for (int i = 0; i < tailor->body->sphere_count; i++)
            step_ball(tailor, i);
    }
    assign_samples(tailor);
}

/* How much of the squared gaps a new ball would close. */
static float gain_of(const struct tailor *tailor, struct pc_ball ball)
{
    float gain = 0;
    for (int s = 0; s < tailor->dummy.sample_count; s++) {
        float gap = pc_distance(tailor->dummy.samples[s].position, ball.centre) - ball.radius;
        if (gap < tailor->gaps[s] && tailor->gaps[s] > 0)
            gain += pc_square(tailor->gaps[s]) - pc_square(pc_maxf(gap, 0));
    }
    return gain;
}

/* The joint of the nearest sphere that can be reached without leaving the template, so that a skirt
 * does not hang from the hand beside it. */
static int carrier_of(const struct tailor *tailor, pc_vec3 centre)
{
    enum { STOPS = 8 };
    int joint = 0;
    float least = INFINITY;
    for (int i = 0; i < tailor->body->sphere_count; i++) {
        float cost = pc_distance(centre, tailor->balls[i].centre) - tailor->balls[i].radius;
        for (int stop = 1; stop < STOPS && cost < least; stop++) {
            pc_vec3 on_the_way = pc_lerp(centre, tailor->balls[i].centre, (float)stop / STOPS);
            cost += pc_dummy_distance(&tailor->dummy, on_the_way, NULL) > 0 ? tailor->size : 0;
        }
        if (cost < least) {
            least = cost;
            joint = tailor->body->spheres[i].joint;
        }
    }
    return joint;
}

static bool is_bare(const struct tailor *tailor, int sample)
{
    return tailor->gaps[sample] > GAP * tailor->size &&
           tailor->gaps[sample] < FOREIGN * tailor->size;
}

/* Adds the best of some balls that touch bare skin. False if none is worth its cost. */
static bool add_ball(struct tailor *tailor)
{
    int bare_count = 0, count = tailor->body->sphere_count;
    for (int s = 0; s < tailor->dummy.sample_count; s++)
        bare_count += is_bare(tailor, s);
    int stride = bare_count / CANDIDATE_COUNT + 1, seen = count;
    int candidates[CANDIDATE_COUNT], candidate_count = 0;
    for (int s = 0; s < tailor->dummy.sample_count; s++)
        if (is_bare(tailor, s) && seen++ % stride == 0)
            candidates[candidate_count++] = s;
    struct pc_ball best = {0}, balls[CANDIDATE_COUNT];
    float gains[CANDIDATE_COUNT];
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < candidate_count; i++) {
        balls[i] = pc_dummy_inscribe(&tailor->dummy, candidates[i], MOST_RADIUS * tailor->size);
        gains[i] = balls[i].radius >= LEAST_RADIUS * tailor->size ? gain_of(tailor, balls[i]) : 0;
    }
    float most =
        PC_PI * pc_square(NEAR * GAP * pc_square(tailor->size)) / tailor->dummy.sample_area;
    for (int i = 0; i < candidate_count; i++)
        if (gains[i] > most) {
            most = gains[i];
            best = balls[i];
        }
    if (best.radius == 0)
        return false;
    PC_RESERVE(tailor->balls, count + 1);
    PC_RESERVE(tailor->ties, count + 1);
    PC_RESERVE(tailor->body->spheres, count + 1);
    tailor->balls[count] = tailor->ties[count] = best;
    tailor->body->spheres[count] = (struct pc_sphere){.joint = carrier_of(tailor, best.centre),
                                                      .colour = tailor->body->spheres[0].colour};
    tailor->body->sphere_count++;
    assign_samples(tailor);
    return true;
}

/* The mean of the skin round a ball, where the nearest counts most. */
static pc_vec3 colour_of(const struct tailor *tailor, struct pc_ball ball)
{
    pc_vec3 sum = {0};
    float total = 0;
    for (int s = 0; s < tailor->dummy.sample_count; s++) {
        const struct pc_skin_sample *sample = &tailor->dummy.samples[s];
        pc_vec3 away = pc_sub(sample->position, ball.centre);
        float gap = pc_maxf(pc_length(away) - ball.radius, 0) / (GAP * tailor->size);
        float facing = pc_maxf(pc_dot(pc_unit(away), sample->normal), 1e-3F);
        float weight = facing / pc_square(1 + pc_square(pc_square(gap)));
        sum = pc_add_scaled(sum, sample->colour, weight);
        total += weight;
    }
    return pc_colour_vector(pc_colour_of(pc_scale(sum, 1 / total)));
}

static void fit_spheres(struct tailor *tailor, int actor_count)
{
    struct pc_skeleton *body = tailor->body;
    PC_RESERVE(tailor->ties, body->sphere_count);
    PC_COPY(tailor->ties, tailor->balls, body->sphere_count);
    settle(tailor, SETTLE_ROUNDS);
    for (int added = 1; added <= actor_count * ADDED_PER_ACTOR && add_ball(tailor); added++)
        if (added % ADDED_AT_ONCE == 0)
            settle(tailor, 1);
    settle(tailor, SETTLE_ROUNDS);
    for (int i = 0; i < body->sphere_count; i++) {
        struct pc_sphere *sphere = &body->spheres[i];
        sphere->centre =
            pc_carry_back(body, tailor->posture.bones, sphere->joint, tailor->balls[i].centre);
        sphere->radius = tailor->balls[i].radius;
        if (tailor->dummy.mesh.has_colours)
            sphere->colour = colour_of(tailor, tailor->balls[i]);
    }
}

static bool check_inside(const struct tailor *tailor, const struct pc_cast *cast,
                         struct pc_error *err)
{
    bool *is_outside = PC_NEW(bool, cast->body.joint_count);
    for (int j = 0; j < cast->body.joint_count; j++)
        is_outside[j] =
            pc_is_finite(cast->places[j]) &&
            pc_dummy_distance(&tailor->dummy, cast->places[j], NULL) > OUTSIDE * tailor->size;
    pc_cast_check_joints(cast, is_outside, "the template does not hold",
                         "is it of the same frame, in the same axes and unit?", err);
    free(is_outside);
    return !pc_failed(err);
}

/* Feet, face and chest tell front from back even where the joints do not. */
static bool check_facing(const struct pc_cast *cast, float as_given, float reversed,
                         struct pc_error *err)
{
    if (reversed < REVERSED_CERTAIN * as_given)
        return pc_fail(err, "left and right are swapped: the template faces the other way");
    if (reversed < REVERSED_LIKELY * as_given)
        pc_cast_warn(cast,
                     "left and right may be swapped: the template seems to face the other way");
    return true;
}

bool pc_tailor(struct pc_cast *cast, const struct pc_mesh *template, struct pc_error *err)
{
    float area = pc_mesh_area(template);
    if (!isnormal(area))
        return pc_fail(err, "the template has no surface to fit a body to");
    int actor_count = 0;
    for (int j = 0; j < cast->body.joint_count; j++)
        actor_count += cast->body.joints[j].parent < 0;
    int sample_count = actor_count * SAMPLES_PER_ACTOR;
    struct tailor tailor = {.size = pc_skeleton_size(&cast->body),
                            .owners = PC_NEW(int, sample_count),
                            .gaps = PC_NEW(float, sample_count)};
    pc_dummy_make(&tailor.dummy, template, sample_count);
    if (check_inside(&tailor, cast, err)) {
        float reversed = cast->trusts_sides ? INFINITY : turn_loose_parts(&tailor, &cast->reversed);
        if (check_facing(cast, turn_loose_parts(&tailor, &cast->body), reversed, err))
            fit_spheres(&tailor, actor_count);
    }
    pc_dummy_free(&tailor.dummy);
    pc_posture_free(&tailor.posture);
    PC_FREE(tailor.balls, tailor.ties, tailor.owners, tailor.gaps, tailor.moving);
    return !pc_failed(err);
}
