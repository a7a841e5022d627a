/* Even meshes of simple solids, to bend and to push into each other. */
#pragma once

#include "base/memory.h"
#include "mesh/sdf.h"
#include "skeleton/skin.h"

/* All within `radius` of a segment along x, or with a `half_width` of a rectangle in x and y. */
struct slab {
    float half_length, half_width, radius;
};

static inline float slab_distance(const void *context, pc_vec3 p)
{
    const struct slab *slab = context;
    return pc_length((pc_vec3){pc_maxf(fabsf(p.x) - slab->half_length, 0),
                               pc_maxf(fabsf(p.y) - slab->half_width, 0), p.z}) -
           slab->radius;
}

/* With edges of about a centimetre. */
static inline struct pc_mesh make_slab(struct slab slab)
{
    struct pc_mesh mesh = {0};
    float margin = slab.radius + 0.031F;
    pc_vec3 high = {slab.half_length + margin, slab.half_width + margin, margin};
    pc_mesh_from_sdf((struct pc_sdf){slab_distance, &slab}, (pc_box){pc_scale(high, -1), high},
                     0.01F, &mesh);
    mesh.has_normals = false;
    return mesh;
}

/* Of a limb along x with a joint at the origin, blended over `width` on either side. */
static inline struct pc_binding joint_binding(pc_vec3 point, float width)
{
    struct pc_binding binding = {0};
    float share = pc_clampf(0.5F + 0.5F * point.x / width, 0, 1);
    pc_binding_insert(&binding, 0, 1 - share);
    pc_binding_insert(&binding, 1, share);
    return binding;
}

static inline pc_vec3 random_vector(unsigned short seed[3], float size)
{
    float x = (float)erand48(seed), y = (float)erand48(seed), z = (float)erand48(seed);
    return pc_scale((pc_vec3){x - 0.5F, y - 0.5F, z - 0.5F}, 2 * size);
}
