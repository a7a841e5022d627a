#include "methods/pose/collision_term.h"

#include "base/memory.h"

/* Flesh and cloth give way, so spheres may sink into one another to this share of their radii. */
static const float FIRM_SHARE = 0.75F;

/* Those that are nearer than that at rest or at the start may close in by this much more. */
static const float SLACK = 0.7F;

/* The weight of the square of an overlap, in units of the body's size. */
static const float HARDNESS = 1e6F;

void pc_limbs_init(struct pc_limbs *limbs, const struct pc_region_term *observer)
{
    const struct pc_skeleton *body = observer->body;
    *limbs = (struct pc_limbs){.part_of = PC_NEW(int, body->joint_count),
                               .row = PC_NEW(float, body->dof_count)};
    for (int j = 0; j < body->joint_count; j++) {
        const struct pc_joint *joint = &body->joints[j];
        limbs->part_of[j] = joint->parent < 0 || joint->is_trunk ? joint->root
                            : limbs->part_of[joint->parent] == joint->root
                                ? j
                                : limbs->part_of[joint->parent];
    }
    for (int a = 0; a < body->sphere_count; a++)
        for (int b = 0; b < a; b++) {
            const struct pc_sphere *one = &body->spheres[a], *other = &body->spheres[b];
            if (limbs->part_of[one->joint] == limbs->part_of[other->joint])
                continue;
            float apart = pc_distance(observer->spheres[a].centre, observer->spheres[b].centre);
            if (body->joints[one->joint].root == body->joints[other->joint].root)
                apart = pc_minf(apart, pc_distance(one->centre, other->centre));
            PC_RESERVE(limbs->clearances, limbs->clearance_count + 1);
            limbs->clearances[limbs->clearance_count++] = (struct pc_clearance){
                {a, b}, pc_minf(FIRM_SHARE * (one->radius + other->radius), SLACK * apart)};
        }
}

void pc_limbs_free(struct pc_limbs *limbs)
{
    PC_FREE(limbs->part_of, limbs->clearances, limbs->row);
}

double pc_collision_energy(const struct pc_limbs *limbs, const struct pc_region_term *observer,
                           struct pc_normal_equations *equations)
{
    const struct pc_skeleton *body = observer->body;
    float weight = HARDNESS / pc_square(observer->size);
    double energy = 0;
    for (int i = 0; i < limbs->clearance_count; i++) {
        const struct pc_clearance *pair = &limbs->clearances[i];
        pc_vec3 gap = pc_sub(observer->spheres[pair->spheres[0]].centre,
                             observer->spheres[pair->spheres[1]].centre);
        if (pc_dot(gap, gap) >= pc_square(pair->distance))
            continue;
        float overlap = pc_length(gap) - pair->distance;
        PC_ZERO(limbs->row, body->dof_count);
        for (int side = 0; side < 2; side++)
            pc_add_point_gradient(body, equations->kinematics,
                                  body->spheres[pair->spheres[side]].joint,
                                  observer->spheres[pair->spheres[side]].centre,
                                  pc_scale(pc_unit(gap), side ? -1 : 1), limbs->row);
        pc_normal_equations_add_row(equations, limbs->row, weight * overlap, weight);
        energy += weight * overlap * overlap / 2;
    }
    return energy;
}
