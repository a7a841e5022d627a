/* A body cut into trunks and limbs, and the energy that keeps them out of one another. */
#pragma once

#include "methods/pose/region_term.h"
#include "skeleton/normal_equations.h"

/* Two spheres of different parts, and how near their centres may come. */
struct pc_clearance {
    int spheres[2];
    float distance;
};

struct pc_limbs {
    /* For each joint, the first joint of its limb: the one that hangs from the trunk or the root.
     * For the trunk it is the root. */
    int *part_of;
    int clearance_count;
    struct pc_clearance *clearances;
    float *row;
};

/* The observer's spheres are placed at the body's start, where nothing is taken to collide. */
void pc_limbs_init(struct pc_limbs *limbs, const struct pc_region_term *observer);
void pc_limbs_free(struct pc_limbs *limbs);

/* Gives the energy of the spheres as placed, and adds it to the equations. */
double pc_collision_energy(const struct pc_limbs *limbs, const struct pc_region_term *observer,
                           struct pc_normal_equations *equations);
