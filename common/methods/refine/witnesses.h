/* The cameras as witnesses to a surface: their pictures brought into line, and how far to believe
 * each about each vertex. */
#pragma once

#include "methods/refine/agreement.h"
#include "render/sight.h"

struct pc_witnesses {
    const struct pc_rig *rig;
    const struct pc_views *masks; /* this frame's; may be NULL */
    struct pc_witness *items;
    struct pc_sight *sights;
    pc_vec3 *gains;
};

/* The rig must outlive them. */
void pc_witnesses_init(struct pc_witnesses *witnesses, const struct pc_rig *rig,
                       const struct pc_mesh *mesh);
void pc_witnesses_free(struct pc_witnesses *witnesses);

/* Starts a frame: looks, estimates the gains, and builds pyramids of the relief's box and `range`
 * units around it. */
void pc_witnesses_start(struct pc_witnesses *witnesses, const struct pc_views *pictures,
                        const struct pc_views *masks, const struct pc_relief *relief, float range);

/* Brings the sights and the weights up to date after the surface has moved. */
void pc_witnesses_look(struct pc_witnesses *witnesses, const struct pc_relief *relief);

PC_DECLARE_KERNEL(pc_witness_kernel, const struct pc_sight *sight, const struct pc_image *mask,
                  int count, float unit, float *weights);
