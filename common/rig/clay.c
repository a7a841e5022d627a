#include "rig/clay.h"

#include "base/memory.h"
#include "body/posture.h"

static const float FILLET = 0.02F; /* of the body's size */

/* A cone between two spheres. Links are in the order of their joints. */
struct pc_clay_link {
    int joint, from, to;
    int base; /* the nearest joint above that has spheres, or -1 */
};

static void add_link(struct pc_clay *clay, struct pc_clay_link link)
{
    PC_RESERVE(clay->links, clay->link_count + 1);
    clay->links[clay->link_count++] = link;
}

static float gap_between(const struct pc_skeleton *body, int a, int b)
{
    const struct pc_sphere *one = &body->spheres[a], *other = &body->spheres[b];
    return pc_distance(one->centre, other->centre) - one->radius - other->radius;
}

/* Spheres of one bone, or of the trunk, are joined where they overlap. Then the shortest links are
 * added until all hang together with those of the base. */
static void link_joint(struct pc_clay *clay, int joint, int base, bool *is_joined)
{
    const struct pc_skeleton *body = clay->body;
    const struct pc_sphere *spheres = body->spheres;
    bool in_trunk = base >= 0 && body->joints[joint].is_trunk && body->joints[base].is_trunk;
    for (int i = 0; i < body->sphere_count; i++) {
        is_joined[i] = spheres[i].joint == base;
        for (int k = 0; spheres[i].joint == joint && k < body->sphere_count; k++)
            if ((spheres[k].joint == joint ? k <= i : in_trunk && spheres[k].joint == base) &&
                gap_between(body, i, k) < 0)
                add_link(clay, (struct pc_clay_link){joint, i, k, base});
    }
    for (;;) {
        struct pc_clay_link best = {joint, -1, -1, base};
        float least = INFINITY;
        for (int i = 0; i < body->sphere_count; i++) {
            if (spheres[i].joint != joint || is_joined[i])
                continue;
            if (best.from < 0)
                best.from = best.to = i;
            for (int k = 0; k < body->sphere_count; k++)
                if (is_joined[k] && gap_between(body, i, k) < least) {
                    least = gap_between(body, i, k);
                    best = (struct pc_clay_link){joint, i, k, base};
                }
        }
        if (best.from < 0)
            return;
        is_joined[best.from] = true;
        if (least >= 0 || spheres[best.to].joint != joint)
            add_link(clay, best);
    }
}

void pc_clay_make(struct pc_clay *clay, const struct pc_skeleton *body, int root)
{
    *clay = (struct pc_clay){
        .body = body, .balls = pc_start_balls(body), .fillet = FILLET * pc_skeleton_size(body)};
    int *bases = PC_NEW(int, body->joint_count); /* for a joint's children */
    bool *is_joined = PC_NEW(bool, body->sphere_count);
    for (int j = root; j < body->joint_count; j++) {
        if (body->joints[j].root != root)
            continue;
        int base = j == root ? -1 : bases[body->joints[j].parent], before = clay->link_count;
        link_joint(clay, j, base, is_joined);
        bases[j] = clay->link_count > before ? j : base;
    }
    PC_FREE(bases, is_joined);
}

void pc_clay_free(struct pc_clay *clay)
{
    PC_FREE(clay->balls, clay->links);
}

/* The nearest of the balls on the way from one to the other. With the radius changing at the slope
 * s, it lies s h / sqrt(1 - s^2) past the foot of the perpendicular, whose length is h. */
static float cone_distance(struct pc_ball a, struct pc_ball b, pc_vec3 point)
{
    pc_vec3 axis = pc_sub(b.centre, a.centre), away = pc_sub(point, a.centre);
    float length = pc_length(axis), growth = b.radius - a.radius, share = growth > 0;
    if (length > fabsf(growth)) {
        float foot = pc_dot(away, axis) / length, slope = growth / length;
        float squared_height = pc_maxf(pc_dot(away, away) - foot * foot, 0);
        share =
            pc_clampf((foot + slope * sqrtf(squared_height / (1 - slope * slope))) / length, 0, 1);
    }
    return pc_length(pc_add_scaled(away, axis, -share)) - a.radius - share * growth;
}

float pc_clay_distance(const struct pc_clay *clay, pc_vec3 point)
{
    /* Only the two nearest parts can make a fillet. */
    struct part {
        float distance;
        const struct pc_clay_link *link;
    } first = {INFINITY, NULL}, second = first;
    for (const struct pc_clay_link *link = clay->links; link < clay->links + clay->link_count;
         link++) {
        struct part part = {cone_distance(clay->balls[link->from], clay->balls[link->to], point),
                            link};
        if (part.distance < first.distance) {
            second = first.link && first.link->joint == link->joint ? second : first;
            first = part;
        } else if (first.link && part.distance < second.distance &&
                   first.link->joint != link->joint) {
            second = part;
        }
    }
    if (!second.link ||
        (first.link->base != second.link->joint && second.link->base != first.link->joint))
        return first.distance;
    float nearness = pc_maxf(1 - (second.distance - first.distance) / clay->fillet, 0);
    return first.distance - clay->fillet / 8 * pc_square(nearness);
}

pc_box pc_clay_box(const struct pc_clay *clay)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < clay->link_count; i++) {
        struct pc_ball ball = clay->balls[clay->links[i].from];
        float reach = ball.radius + clay->fillet;
        pc_vec3 corner = {reach, reach, reach};
        box =
            pc_box_with(pc_box_with(box, pc_add(ball.centre, corner)), pc_sub(ball.centre, corner));
    }
    return box;
}
