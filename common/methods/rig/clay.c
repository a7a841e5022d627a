#include "methods/rig/clay.h"

#include "base/memory.h"
#include "skeleton/posture.h"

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
static void link_joint(struct pc_clay *clay, const struct pc_skeleton *body, int joint, int base,
                       bool *is_joined)
{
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

static void shape_cones(struct pc_clay *clay, const struct pc_ball *balls)
{
    clay->cones = PC_NEW(struct pc_cones, pc_padded(clay->link_count) / PC_MAX_LANES);
    clay->box = PC_EMPTY_BOX;
    for (int i = 0; i < clay->link_count; i++) {
        struct pc_ball from = balls[clay->links[i].from], to = balls[clay->links[i].to];
        struct pc_cones *cones = &clay->cones[i / PC_MAX_LANES];
        int lane = i % PC_MAX_LANES;
        pc_vec3 axis = pc_sub(to.centre, from.centre);
        for (int c = 0; c < 3; c++) {
            cones->start[c][lane] = pc_component(from.centre, c);
            cones->axis[c][lane] = pc_component(axis, c);
        }
        cones->length[lane] = pc_length(axis);
        cones->radius[lane] = from.radius;
        cones->growth[lane] = to.radius - from.radius;

        float reach = from.radius + clay->fillet;
        pc_vec3 corner = {reach, reach, reach};
        clay->box = pc_box_with(pc_box_with(clay->box, pc_add(from.centre, corner)),
                                pc_sub(from.centre, corner));
    }
}

void pc_clay_make(struct pc_clay *clay, const struct pc_skeleton *body, int root,
                  const struct pc_ball *balls)
{
    *clay = (struct pc_clay){.fillet = FILLET * pc_skeleton_size(body)};
    int *bases = PC_NEW(int, body->joint_count); /* for a joint's children */
    bool *is_joined = PC_NEW(bool, body->sphere_count);
    for (int j = root; j < body->joint_count; j++) {
        if (body->joints[j].root != root)
            continue;
        int base = j == root ? -1 : bases[body->joints[j].parent], before = clay->link_count;
        link_joint(clay, body, j, base, is_joined);
        bases[j] = clay->link_count > before ? j : base;
    }
    shape_cones(clay, balls);
    PC_FREE(bases, is_joined);
}

void pc_clay_free(struct pc_clay *clay)
{
    PC_FREE(clay->cones, clay->links);
}

float pc_clay_distance(const struct pc_clay *clay, pc_vec3 point)
{
    /* Only the two nearest parts can make a fillet. */
    struct part {
        float distance;
        const struct pc_clay_link *link;
    } first = {INFINITY, NULL}, second = first;
    float distances[PC_MAX_LANES];
    for (int i = 0; i < clay->link_count; i++) {
        if (i % PC_MAX_LANES == 0)
            PC_DISPATCH(pc_cones_kernel)(&clay->cones[i / PC_MAX_LANES], point, distances);
        const struct pc_clay_link *link = &clay->links[i];
        struct part part = {distances[i % PC_MAX_LANES], link};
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
