/* A skirt, or the tails of a coat: one tube round both legs, lofted through rings that are measured
 * on the outlines. */
#pragma once

#include "methods/rig/outlines.h"

enum { PC_MOST_SKIRT_RINGS = 64 };

/* All that lies within `radius` of the segment from centre - span to centre + span. */
struct pc_skirt_ring {
    pc_vec3 centre, span;
    float radius;
};

/* In the world. Zeroed, it is no skirt. */
struct pc_skirt {
    int ring_count;
    struct pc_skirt_ring rings[PC_MOST_SKIRT_RINGS]; /* from the waist to the hem */
    pc_vec3 down;                                    /* at a right angle to them all */
    float spacing;
    pc_box box;
};

/* For one human in its start pose, who is `scale` times 1.75 m tall. */
void pc_find_skirt(struct pc_skirt *skirt, const struct pc_skeleton *actor, float scale,
                   const struct pc_outlines *outlines);

/* Negative inside. */
float pc_skirt_distance(const struct pc_skirt *skirt, pc_vec3 point);
