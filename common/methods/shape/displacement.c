/* The displacement u of the rest shape from its prior minimises
 *
 *     sum_v A_v c_v (n_v . u_v - d_v)^2 / l^2  +  sum_edges w_ab |u_a - u_b|^2  +  bending.
 *
 *     d_v    the weighted interquartile mean of what the frames ask of vertex v, so that a passing
 * fold or a frame that was fitted badly changes nothing c_v    W / (W + 1), for the sum W of those
 * frames' weights A, n   the vertex's area and normal; w the cotangent weights l      the length,
 * in metres, of the least bump that the frames can raise
 *
 * As only u is smooth, the prior's nose and thumbs stay, and what no outline touched moves with
 * what is round it. It is linear: one solve of deform/deformer.h. */
#include "methods/shape/displacement.h"

#include "base/memory.h"
#include "deform/deformer.h"

static const float LEAST_BUMP = 0.012F; /* of the subject's size */
static const struct pc_elasticity ELASTICITY = {.stretching = 1, .bending = 2, .anchor = 1e-6F};
enum { SOLVER_STEPS = 30 };

static int by_offset(const void *a, const void *b)
{
    float one = ((const struct pc_shape_sample *)a)->offset,
          other = ((const struct pc_shape_sample *)b)->offset;
    return (one > other) - (one < other);
}

/* The mean of the middle half of the weight, which is steadier than the median of a few. Reorders
 * the samples. */
static struct pc_shape_sample interquartile_mean(struct pc_shape_sample *samples, int count)
{
    float total = 0, below = 0, sum = 0;
    for (int k = 0; k < count; k++)
        total += samples[k].weight;
    if (!(total > 0))
        return (struct pc_shape_sample){0};
    qsort(samples, (size_t)count, sizeof *samples, by_offset);
    for (int k = 0; k < count; k++) {
        float above = below + samples[k].weight / total;
        sum += samples[k].offset * pc_maxf(pc_minf(above, 0.75F) - pc_maxf(below, 0.25F), 0);
        below = above;
    }
    return (struct pc_shape_sample){2 * sum, total};
}

void pc_fit_rest_shape(const struct pc_mesh *prior, const struct pc_shape_sample *samples,
                       int frame_count, float size, struct pc_mesh *shape)
{
    ptrdiff_t count = prior->vertex_count;
    struct pc_deformer deformer;
    struct pc_shape_sample *own = PC_NEW(struct pc_shape_sample, frame_count);
    float *areas = PC_NEW(float, count);
    pc_float4 *deltas = PC_NEW(pc_float4, count);
    pc_deformer_init(&deformer, prior, ELASTICITY);
    pc_laplacian_coordinates(&deformer, prior->positions, deltas);
    pc_mesh_vertex_areas(prior, areas);
    pc_mesh_update_normals(shape);
    for (int v = 0; v < count; v++) {
        for (int k = 0; k < frame_count; k++)
            own[k] = samples[k * count + v];
        struct pc_shape_sample middle = interquartile_mean(own, frame_count);
        pc_vertex_term_add_plane(&deformer.terms[v], shape->normals[v], middle.offset,
                                 areas[v] * middle.weight / (middle.weight + 1) /
                                     pc_square(LEAST_BUMP * size));
    }
    pc_deform(&deformer, deltas, SOLVER_STEPS, shape->positions);
    shape->has_normals = false;
    pc_deformer_free(&deformer);
    PC_FREE(own, areas, deltas);
}
