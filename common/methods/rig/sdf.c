#include "methods/rig/sdf.h"

#include "base/memory.h"
#include "skeleton/kinematics.h"

static const float FILLET = 0.02F; /* of the body's size */

/* A cone between two spheres. Links are in the order of their joints. */
struct pc_body_sdf_link {
    int joint, from, to;
    int base; /* the nearest joint above that has spheres, or -1 */
};

static void add_link(struct pc_body_sdf *sdf, struct pc_body_sdf_link link)
{
    PC_RESERVE(sdf->links, sdf->link_count + 1);
    sdf->links[sdf->link_count++] = link;
}

static float gap_between(const struct pc_skeleton *body, int a, int b)
{
    const struct pc_sphere *one = &body->spheres[a], *other = &body->spheres[b];
    return pc_distance(one->centre, other->centre) - one->radius - other->radius;
}

/* Spheres of one bone, or of the trunk, are joined where they overlap. Then the shortest links are
 * added, as in Prim's algorithm, until all are connected to those of the base. */
static void link_joint(struct pc_body_sdf *sdf, const struct pc_skeleton *body, int joint, int base,
                       bool *is_joined)
{
    const struct pc_sphere *spheres = body->spheres;
    bool in_trunk = base >= 0 && body->joints[joint].is_trunk && body->joints[base].is_trunk;
    for (int i = 0; i < body->sphere_count; i++) {
        is_joined[i] = spheres[i].joint == base;
        for (int k = 0; spheres[i].joint == joint && k < body->sphere_count; k++)
            if ((spheres[k].joint == joint ? k <= i : in_trunk && spheres[k].joint == base) &&
                gap_between(body, i, k) < 0)
                add_link(sdf, (struct pc_body_sdf_link){joint, i, k, base});
    }
    for (;;) {
        struct pc_body_sdf_link best = {joint, -1, -1, base};
        float least = INFINITY;
        for (int i = 0; i < body->sphere_count; i++) {
            if (spheres[i].joint != joint || is_joined[i])
                continue;
            if (best.from < 0)
                best.from = best.to = i;
            for (int k = 0; k < body->sphere_count; k++)
                if (is_joined[k] && gap_between(body, i, k) < least) {
                    least = gap_between(body, i, k);
                    best = (struct pc_body_sdf_link){joint, i, k, base};
                }
        }
        if (best.from < 0)
            return;
        is_joined[best.from] = true;
        if (least >= 0 || spheres[best.to].joint != joint)
            add_link(sdf, best);
    }
}

static void shape_cones(struct pc_body_sdf *sdf, const struct pc_ball *balls)
{
    sdf->cones = PC_NEW(struct pc_round_cones, pc_padded(sdf->link_count) / PC_MAX_LANES);
    sdf->box = PC_EMPTY_BOX;
    for (int i = 0; i < sdf->link_count; i++) {
        struct pc_ball from = balls[sdf->links[i].from], to = balls[sdf->links[i].to];
        struct pc_round_cones *cones = &sdf->cones[i / PC_MAX_LANES];
        int lane = i % PC_MAX_LANES;
        pc_vec3 axis = pc_sub(to.centre, from.centre);
        for (int c = 0; c < 3; c++) {
            cones->start[c][lane] = pc_component(from.centre, c);
            cones->axis[c][lane] = pc_component(axis, c);
        }
        cones->length[lane] = pc_length(axis);
        cones->radius[lane] = from.radius;
        cones->growth[lane] = to.radius - from.radius;

        float reach = from.radius + sdf->fillet;
        pc_vec3 corner = {reach, reach, reach};
        sdf->box = pc_box_with(pc_box_with(sdf->box, pc_add(from.centre, corner)),
                               pc_sub(from.centre, corner));
    }
}

void pc_body_sdf_make(struct pc_body_sdf *sdf, const struct pc_skeleton *body, int root,
                      const struct pc_ball *balls)
{
    *sdf = (struct pc_body_sdf){.fillet = FILLET * pc_skeleton_size(body)};
    int *bases = PC_NEW(int, body->joint_count); /* for a joint's children */
    bool *is_joined = PC_NEW(bool, body->sphere_count);
    for (int j = root; j < body->joint_count; j++) {
        if (body->joints[j].root != root)
            continue;
        int base = j == root ? -1 : bases[body->joints[j].parent], before = sdf->link_count;
        link_joint(sdf, body, j, base, is_joined);
        bases[j] = sdf->link_count > before ? j : base;
    }
    shape_cones(sdf, balls);
    PC_FREE(bases, is_joined);
}

void pc_body_sdf_free(struct pc_body_sdf *sdf)
{
    PC_FREE(sdf->cones, sdf->links);
}

float pc_body_sdf_distance(const struct pc_body_sdf *sdf, pc_vec3 point)
{
    /* Only the two nearest parts can make a fillet. */
    struct part {
        float distance;
        const struct pc_body_sdf_link *link;
    } first = {INFINITY, NULL}, second = first;
    float distances[PC_MAX_LANES];
    for (int i = 0; i < sdf->link_count; i++) {
        if (i % PC_MAX_LANES == 0)
            PC_DISPATCH(pc_round_cones_kernel)(&sdf->cones[i / PC_MAX_LANES], point, distances);
        const struct pc_body_sdf_link *link = &sdf->links[i];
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
    float nearness = pc_maxf(1 - (second.distance - first.distance) / sdf->fillet, 0);
    return first.distance - sdf->fillet / 8 * pc_square(nearness);
}
