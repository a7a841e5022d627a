#include "methods/pose/collision_term.h"

#include "base/memory.h"

/* Flesh and cloth give way, so spheres may sink into one another to this share of their radii. */
static const float FIRM_SHARE = 0.75F;

/* Those that are nearer than that at rest or at the start may close in by this much more. */
static const float SLACK = 0.7F;

/* The weight of a squared penetration depth, in units of the body's size. */
static const float PENETRATION_WEIGHT = 1e6F;

void pc_collision_term_init(struct pc_collision_term *collisions,
                            const struct pc_region_term *region)
{
    const struct pc_skeleton *body = region->body;
    *collisions = (struct pc_collision_term){.part_of = PC_NEW(int, body->joint_count),
                                             .row = PC_NEW(float, body->dof_count)};
    for (int j = 0; j < body->joint_count; j++) {
        const struct pc_joint *joint = &body->joints[j];
        collisions->part_of[j] = joint->parent < 0 || joint->is_trunk ? joint->root
                                 : collisions->part_of[joint->parent] == joint->root
                                     ? j
                                     : collisions->part_of[joint->parent];
    }
    for (int a = 0; a < body->sphere_count; a++)
        for (int b = 0; b < a; b++) {
            const struct pc_sphere *one = &body->spheres[a], *other = &body->spheres[b];
            if (collisions->part_of[one->joint] == collisions->part_of[other->joint])
                continue;
            float apart = pc_distance(region->spheres[a].centre, region->spheres[b].centre);
            if (body->joints[one->joint].root == body->joints[other->joint].root)
                apart = pc_minf(apart, pc_distance(one->centre, other->centre));
            PC_RESERVE(collisions->pairs, collisions->pair_count + 1);
            collisions->pairs[collisions->pair_count++] = (struct pc_collision_pair){
                {a, b}, pc_minf(FIRM_SHARE * (one->radius + other->radius), SLACK * apart)};
        }
}

void pc_collision_term_free(struct pc_collision_term *collisions)
{
    PC_FREE(collisions->part_of, collisions->pairs, collisions->row);
}

double pc_collision_energy(const struct pc_collision_term *collisions,
                           const struct pc_region_term *region,
                           struct pc_normal_equations *equations)
{
    const struct pc_skeleton *body = region->body;
    float weight = PENETRATION_WEIGHT / pc_square(region->size);
    double energy = 0;
    for (int i = 0; i < collisions->pair_count; i++) {
        const struct pc_collision_pair *pair = &collisions->pairs[i];
        pc_vec3 offset = pc_sub(region->spheres[pair->spheres[0]].centre,
                                region->spheres[pair->spheres[1]].centre);
        if (pc_dot(offset, offset) >= pc_square(pair->distance) ||
            pc_sphere_is_absent(region, pair->spheres[0]) ||
            pc_sphere_is_absent(region, pair->spheres[1]))
            continue;
        float overlap = pc_length(offset) - pair->distance;
        PC_ZERO(collisions->row, body->dof_count);
        for (int side = 0; side < 2; side++)
            pc_add_point_gradient(body, equations->kinematics,
                                  body->spheres[pair->spheres[side]].joint,
                                  region->spheres[pair->spheres[side]].centre,
                                  pc_scale(pc_unit(offset), side ? -1 : 1), collisions->row);
        pc_normal_equations_add_row(equations, collisions->row, weight * overlap, weight);
        energy += weight * overlap * overlap / 2;
    }
    return energy;
}
