/* The self-collision term: it keeps the spheres of different trunks and limbs apart. */
#pragma once

#include "methods/pose/region_term.h"
#include "skeleton/normal_equations.h"

/* Two spheres of different parts, and how near their centres may come. */
struct pc_collision_pair {
    int spheres[2];
    float distance;
};

struct pc_collision_term {
    /* For each joint, the first joint of its limb: the child of the trunk or the root. For the
     * trunk it is the root. */
    int *part_of;
    int pair_count;
    struct pc_collision_pair *pairs;
    float *row;
};

/* The region term's spheres must be in the start pose, where nothing is taken to collide. */
void pc_collision_term_init(struct pc_collision_term *collisions,
                            const struct pc_region_term *region);
void pc_collision_term_free(struct pc_collision_term *collisions);

/* Gives the energy of the spheres as placed, and adds it to the equations. */
double pc_collision_energy(const struct pc_collision_term *collisions,
                           const struct pc_region_term *region,
                           struct pc_normal_equations *equations);
