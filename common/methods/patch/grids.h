/* A patch for each vertex: rings of samples on its fan of triangles, and what each camera saw
 * there. A sample keeps its barycentric place, so the grid deforms with the fan, and the patch's
 * pose is that of the vertex. */
#pragma once

#include "io/file/checkpoint.h"
#include "math/csr.h"
#include "methods/patch/context.h"
#include "methods/patch/params.h"

/* A triangle of a fan. A sample lies at a steps[0] (x_0 - x) + b steps[1] (x_1 - x) from the
 * centre x, for whole a > 0 and b >= 0 whose sum is its ring. */
struct pc_fan_triangle {
    int ends[2];
    float steps[2];
    bool is_last; /* of an open fan: it also has the samples with a = 0 */
};

struct pc_grids {
    const struct pc_patch_context *context;
    struct pc_patch_params params; /* with the spacing set */
    struct pc_csr fans;            /* only its starts, into the blades */
    struct pc_fan_triangle *fan_triangles;
    float *a, *b; /* of a blade's samples, with a last blade's own at the end */
    int triangle_samples, most_samples;
    size_t *first_sample; /* each vertex's place in a camera's textures, and their size */
    uint8_t *textures;    /* by camera, then vertex; brought to a fixed mean and contrast */
    bool *has_texture;    /* by vertex, then camera */
    struct pc_skin_patch *scratches; /* one for each thread */
};

/* A patch as one camera sees it. Moving the patch moves its samples together. */
struct pc_patch_projection {
    int camera;
    const struct pc_plane *plane;
    const uint8_t *texture;
    float texture_sum, texture_spread; /* the latter is the sum of squares about the mean */
    float *x, *y;                      /* the samples, in texels from the centre */
    float radius;
};

/* One patch, laid out to be tried in many places. */
struct pc_skin_patch {
    int vertex, sample_count, projection_count;
    int most_frontal; /* the sight that it faces most */
    struct pc_patch_projection *projections;
    float *offsets;
};

void pc_grids_init(struct pc_grids *grids, const struct pc_patch_context *context,
                   struct pc_patch_params params);
void pc_grids_free(struct pc_grids *grids);
void pc_grids_list_state(struct pc_grids *grids, struct pc_checkpoint *state);

/* Samples the textures where the mesh now is. With `keep`, only those that are still missing. */
void pc_grids_update(struct pc_grids *grids, bool keep);

/* Lays a patch out on this thread's workbench, turned from its pose on the mesh, for the cameras
 * that see it and have its texture. */
const struct pc_skin_patch *pc_project_patch(const struct pc_grids *grids, int vertex,
                                             pc_mat3 turn);

/* Equation 1, with the patch's centre at `place`; INFINITY where it cannot be evaluated. No term is
 * negative, so the sum stops once it reaches `bound`. */
float pc_patch_error(const struct pc_grids *grids, const struct pc_skin_patch *patch, pc_vec3 place,
                     float bound);

/* Tukey's biweight, from 0 to 1, of a distance as a share of its reach. */
static inline float pc_biweight(float share)
{
    float rest = 1 - pc_minf(share * share, 1);
    return 1 - rest * rest * rest;
}

/* Sums of the samples, of their squares, and of their products with the texture. */
PC_DECLARE_KERNEL(pc_patch_ncc_kernel, const struct pc_patch_projection *sight, int count,
                  pc_vec2 centre, float sums[3]);
PC_DECLARE_KERNEL(pc_patch_texture_kernel, const struct pc_patch_projection *sight, int count,
                  pc_vec2 centre, uint8_t *texture);
