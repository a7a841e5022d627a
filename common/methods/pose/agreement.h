/* Whether the cameras agree on a body's colours, in the present frame alone. Where the spheres are
 * on an actor, a bone has much the same colours in every camera, and they differ from those around
 * it. Where they are on the empty stage, each camera sees its own background through them. */
#pragma once

#include "methods/pose/region_term.h"

/* Sums over the cells in which a camera sees a bone. */
struct pc_agreement {
    float area;

    /* Of the posterior that a cell's colour comes from the bone as the other cameras show it, and
     * not from the background. Chance gives up to half of the area. */
    float agreeing;
    float foreground; /* of the posterior that it is not background */
};

/* Reads the views' splats as they are. Fills an item for each camera and, within it, each joint. */
void pc_measure_agreement(const struct pc_region_term *region, struct pc_agreement *agreements);

/* The sums over a bone, in all cameras. */
struct pc_agreement pc_bone_agreement(const struct pc_region_term *region,
                                      const struct pc_agreement *agreements, int joint);

/* The sums over the actor at `root`, in one camera or for -1 in all. */
struct pc_agreement pc_actor_agreement(const struct pc_region_term *region,
                                       const struct pc_agreement *agreements, int root, int camera);

/* From an actor's sums or a bone's: how surely something is there, from 0 to 1. */
float pc_presence(struct pc_agreement sums);
