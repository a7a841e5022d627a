#include "methods/rig/flesh.h"

#include "base/memory.h"
#include "methods/rig/limbs.h"

/* Of the body's size. A limb's sphere that is thicker has grown into a skirt or a sleeve. */
static const float THICKEST_LIMB = 0.05F;

/* Of their radius. Between limbs that merely touch, the template is thinner. */
static const float DRAPED_DEPTH = 1;

static bool has_spheres(const struct pc_skeleton *body, int joint)
{
    for (int i = 0; i < body->sphere_count; i++)
        if (body->spheres[i].joint == joint)
            return true;
    return false;
}

bool pc_is_extremity(const struct pc_skeleton *body, int joint)
{
    for (int i = 0; i < body->sphere_count; i++)
        if (body->spheres[i].joint != joint && pc_hangs_from(body, body->spheres[i].joint, joint))
            return false;
    return !body->joints[joint].is_trunk && has_spheres(body, joint);
}

pc_vec3 pc_flesh_spine(const struct pc_flesh *flesh, int joint, pc_vec3 point)
{
    pc_vec3 best = {INFINITY, INFINITY, INFINITY};
    for (const struct pc_shaft *shaft = flesh->shafts; shaft < flesh->shafts + flesh->shaft_count;
         shaft++) {
        if (shaft->joint != joint)
            continue;
        pc_vec3 along = pc_sub(shaft->to, shaft->from);
        float share = pc_share_along(pc_sub(point, shaft->from), along);
        pc_vec3 foot = pc_add_scaled(shaft->from, along, share);
        if (pc_distance_squared(foot, point) < pc_distance_squared(best, point))
            best = foot;
    }
    return best;
}

/* A joint's shafts run to its children or, if it has none, to its own spheres. */
static void lay_shafts(struct pc_flesh *flesh, const struct pc_bone *bones)
{
    const struct pc_skeleton *body = flesh->body;
    bool *has_child = PC_NEW(bool, body->joint_count);
    for (int j = 0; j < body->joint_count; j++) {
        int parent = body->joints[j].parent;
        if (parent < 0)
            continue;
        has_child[parent] = true;
        flesh->shafts[flesh->shaft_count++] =
            (struct pc_shaft){parent, bones[parent].position, bones[j].position};
    }
    for (const struct pc_sphere *s = body->spheres; s < body->spheres + body->sphere_count; s++)
        if (!has_child[s->joint])
            flesh->shafts[flesh->shaft_count++] = (struct pc_shaft){
                s->joint, bones[s->joint].position, pc_carry(body, bones, s->joint, s->centre)};
    free(has_child);
}

static void gather_balls(struct pc_flesh *flesh, const struct pc_bone *bones, bool takes_all,
                         int *spheres)
{
    const struct pc_skeleton *body = flesh->body;
    for (const struct pc_sphere *s = body->spheres; s < body->spheres + body->sphere_count; s++) {
        struct pc_ball ball = {pc_carry(body, bones, s->joint, s->centre), s->radius};
        pc_vec3 spine = pc_flesh_spine(flesh, s->joint, ball.centre);
        if (!takes_all && !pc_is_extremity(body, s->joint)) {
            if (pc_distance(spine, ball.centre) > ball.radius)
                continue;
            if (!body->joints[s->joint].is_trunk && ball.radius > THICKEST_LIMB * flesh->size)
                ball = (struct pc_ball){spine, THICKEST_LIMB * flesh->size};
        }
        spheres[flesh->ball_count] = (int)(s - body->spheres);
        flesh->carriers[flesh->ball_count] = s->joint;
        flesh->balls[flesh->ball_count++] = ball;
    }
}

/* Two limbs share a garment if, well below where they meet, the template has no groove between
 * them. It then covers all their balls that see one another. */
static void find_drapes(struct pc_flesh *flesh, const struct pc_dummy *dummy, const int *spheres)
{
    const struct pc_skeleton *body = flesh->body;
    float *partings = pc_parting_distances(body);
    bool *is_covered = PC_NEW(bool, body->joint_count);
    for (int i = 0; i < flesh->ball_count; i++)
        for (int k = 0; k < flesh->ball_count; k++) {
            int own = flesh->carriers[i], other = flesh->carriers[k];
            struct pc_ball a = flesh->balls[i], b = flesh->balls[k];
            if (body->joints[own].is_trunk || body->joints[other].is_trunk ||
                body->joints[own].root != body->joints[other].root ||
                pc_share_a_limb(body, own, other) ||
                pc_distance(a.centre, b.centre) >=
                    partings[spheres[i] * body->sphere_count + spheres[k]] ||
                pc_nearest_crosses(&dummy->nearest, a.centre, b.centre))
                continue;
            float depth = -pc_dummy_distance(dummy, pc_lerp(a.centre, b.centre, 0.5F), NULL);
            flesh->is_draped[i] = true;
            is_covered[own] |= depth > DRAPED_DEPTH * pc_maxf(a.radius, b.radius);
        }
    for (int i = 0; i < flesh->ball_count; i++)
        flesh->is_draped[i] &= is_covered[flesh->carriers[i]];
    PC_FREE(partings, is_covered);
}

void pc_flesh_make(struct pc_flesh *flesh, const struct pc_skeleton *body,
                   const struct pc_dummy *dummy)
{
    *flesh = (struct pc_flesh){
        .body = body,
        .size = pc_skeleton_size(body),
        .shafts = PC_NEW(struct pc_shaft, body->joint_count + body->sphere_count),
        .balls = PC_NEW(struct pc_ball, body->sphere_count),
        .carriers = PC_NEW(int, body->sphere_count),
        .is_draped = PC_NEW(bool, body->sphere_count),
    };
    struct pc_posture start = {0};
    pc_posture_set(&start, body, body->start);
    lay_shafts(flesh, start.bones);
    int *spheres = PC_NEW(int, body->sphere_count); /* for each ball */
    gather_balls(flesh, start.bones, false, spheres);
    if (flesh->ball_count == 0)
        gather_balls(flesh, start.bones, true, spheres);
    find_drapes(flesh, dummy, spheres);
    free(spheres);
    pc_posture_free(&start);
}

void pc_flesh_free(struct pc_flesh *flesh)
{
    PC_FREE(flesh->shafts, flesh->balls, flesh->carriers, flesh->is_draped);
}
