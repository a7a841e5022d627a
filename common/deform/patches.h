/* A deformation graph: Cagniart, Boyer and Ilic (2010), section 3.1. The template is cut into
 * patches that each move rigidly, and a point follows a blend of the motions near it. */
#pragma once

#include "math/csr.h"
#include "math/matrix.h"
#include "mesh/mesh.h"

struct pc_patch_pose {
    pc_mat3 rotation;
    pc_vec3 centre;
};

struct pc_patch {
    pc_vec3 centre;         /* of mass, in the template */
    float area, reach;      /* reach: from the centre to the farthest vertex */
    int piece;              /* its connected component of the graph */
    pc_mat3 normal_scatter; /* the sum of area n n^T */
};

/* An edge of the graph: the moments of the weighted points, in the template, at which the rigidity
 * term asks two neighbours to agree. */
struct pc_patch_edge {
    float weight;
    pc_vec3 mean;
    pc_mat3 scatter;
    pc_vec3 axis; /* along which the surface around it curves least: on a limb, the limb's own */
};

struct pc_patches {
    int count, piece_count;
    float radius;
    struct pc_patch *items;
    int *patch_of_vertex;
    struct pc_csr neighbours;
    struct pc_patch_edge *edges; /* parallel to neighbours.items */
};

/* No vertex is farther than `radius` along the surface from its patch's seed. The mesh has normals.
 */
void pc_make_patches(struct pc_patches *patches, const struct pc_mesh *mesh, const float *areas,
                     float radius);
void pc_patches_free(struct pc_patches *patches);

/* Where one patch would put a point of the template: the paper's equation 1. */
static inline pc_vec3 pc_patch_predict(const struct pc_patch *patch,
                                       const struct pc_patch_pose *pose, pc_vec3 point)
{
    return pc_add(pc_apply(pose->rotation, pc_sub(point, patch->centre)), pose->centre);
}

/* For each of some points, the patches that it follows and their weights. Starts zeroed. */
struct pc_patch_blend {
    struct pc_csr patches;
    float *weights; /* parallel to patches.items; a point's add up to 1 */
};

/* Adds a point that lies on `patch`. Weights under `least` are left out. */
void pc_patch_blend_add(struct pc_patch_blend *blend, const struct pc_patches *patches, int patch,
                        pc_vec3 point, float least);
void pc_patch_blend_free(struct pc_patch_blend *blend);

/* The poses that best take the blend's points from their places in the template to others. */
void pc_patch_blend_fit(const struct pc_patch_blend *blend, const struct pc_patches *patches,
                        const pc_vec3 *rests, const pc_vec3 *places, struct pc_patch_pose *poses);

/* The paper's equation 2, for point number `index`. */
pc_vec3 pc_patch_blend_position(const struct pc_patch_blend *blend, int index,
                                const struct pc_patches *patches, const struct pc_patch_pose *poses,
                                pc_vec3 point);

/* The same for all of the blend's points. */
void pc_patch_blend_positions(const struct pc_patch_blend *blend, const struct pc_patches *patches,
                              const struct pc_patch_pose *poses, const pc_vec3 *rests,
                              pc_vec3 *places);
