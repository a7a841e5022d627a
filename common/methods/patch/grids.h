/* A vertex's patch: rings of samples on its fan of triangles, and a texture for each camera,
 * matched by NCC. A sample keeps its barycentric coordinates, so the grid deforms with the fan, and
 * the patch's pose is that of the vertex. The paper gives every vertex a patch. The default method
 * gives them only to enough vertices to cover the surface. */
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
    struct pc_csr fans;            /* only its starts, into fan_triangles */
    struct pc_fan_triangle *fan_triangles;
    int *multiplicity;        /* how many vertices each one's patch stands for; 0 if it has none */
    struct pc_csr neighbours; /* of each vertex that has a patch, among those */
    float *a, *b;             /* of a triangle's samples, with a last triangle's own at the end */
    int triangle_samples, most_samples;
    size_t *first_sample; /* each vertex's place in a camera's textures, and their size */
    uint8_t *textures;    /* by camera, then vertex; normalised in mean and contrast */
    bool *has_texture;    /* by vertex, then camera */
    struct pc_skin_patch *scratches; /* one for each thread */
};

/* A patch projected into one camera. Moving the patch moves its samples together. */
struct pc_patch_projection {
    int camera;
    const struct pc_plane *plane;
    const uint8_t *texture;
    float texture_sum, texture_spread; /* the latter is the sum of squares about the mean */
    float *x, *y;                      /* the samples, in texels from the centre */
    float radius;
};

/* One patch, projected once to be tried at many positions. */
struct pc_skin_patch {
    int vertex, sample_count, view_count;
    int most_frontal; /* the projection whose camera it faces most */
    struct pc_patch_projection *projections;
    float *offsets;
};

void pc_grids_init(struct pc_grids *grids, const struct pc_patch_context *context,
                   struct pc_patch_params params);
void pc_grids_free(struct pc_grids *grids);
void pc_grids_list_state(struct pc_grids *grids, struct pc_checkpoint *state);

/* Samples the textures where the mesh now is. With `keep`, only those that are still missing. */
void pc_grids_update(struct pc_grids *grids, bool keep);

/* Projects a patch, rotated from its pose on the mesh, into the cameras that see it and have its
 * texture. The result is this thread's scratch space. */
const struct pc_skin_patch *pc_project_patch(const struct pc_grids *grids, int vertex,
                                             pc_mat3 rotation);

/* The paper's equation 1: the mean of (1 - NCC) / 2 over the cameras, plus Tukey's loss of the
 * distance from the scan. INFINITY where it cannot be evaluated. No term is negative, so the sum
 * stops once it reaches `bound`. */
float pc_patch_error(const struct pc_grids *grids, const struct pc_skin_patch *patch,
                     pc_vec3 position, float bound);

/* For the NCC: sums of the samples, of their squares, and of their products with the texture. */
PC_DECLARE_KERNEL(pc_patch_ncc_kernel, const struct pc_patch_projection *projection, int count,
                  pc_vec2 centre, float sums[3]);
PC_DECLARE_KERNEL(pc_patch_texture_kernel, const struct pc_patch_projection *projection, int count,
                  pc_vec2 centre, uint8_t *texture);
