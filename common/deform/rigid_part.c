/* IRLS with Geman-McClure weights. Their scale is the residual that only the stillest quarter of
 * the vertices are within, so most of a face may be in motion. Each vertex's mean squared residual
 * in earlier frames is added to its present one, which keeps the fit from going over to a jaw. */
#include "deform/rigid_part.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "solve/robust.h"

enum { ROUNDS = 12 };
static const float STILL_SHARE = 0.25F;

void pc_rigid_part_init(struct pc_rigid_part *part, const struct pc_mesh *first, const bool *region)
{
    int count = first->vertex_count;
    *part = (struct pc_rigid_part){.areas = PC_NEW(float, count),
                                   .mean_squares = PC_NEW(float, count),
                                   .weights = PC_NEW(float, count),
                                   .scratch = PC_NEW(float, count),
                                   .motion = PC_IDENTITY_TRANSFORM};
    pc_mesh_copy(&part->first, first);
    pc_mesh_vertex_areas(first, part->areas);
    for (int v = 0; v < count; v++)
        part->areas[v] = region && !region[v] ? 0 : first->triangle_count ? part->areas[v] : 1;
}

void pc_rigid_part_free(struct pc_rigid_part *part)
{
    pc_mesh_free(&part->first);
    PC_FREE(part->areas, part->mean_squares, part->weights, part->scratch);
}

static float quantile(const struct pc_rigid_part *part, const float *values, float share)
{
    int count = 0;
    for (int v = 0; v < part->first.vertex_count; v++)
        if (part->areas[v] > 0)
            part->scratch[count++] = values[v];
    return pc_quantile(part->scratch, count, share);
}

void pc_rigid_part_follow(struct pc_rigid_part *part, const struct pc_mesh *mesh)
{
    int count = mesh->vertex_count;
    float *squares = part->weights; /* of the residuals; they become the weights in place */
    PC_ZERO(squares, count);
    for (int round = 0; round < ROUNDS; round++) {
        for (int v = 0; v < count; v++)
            squares[v] += part->mean_squares[v];
        const float tiny = 1e-14F;
        float scale = quantile(part, squares, STILL_SHARE) + tiny;
        for (int v = 0; v < count; v++)
            part->weights[v] = part->areas[v] * pc_geman_mcclure_weight(squares[v], scale);
        part->motion =
            pc_fit_similarity(part->first.positions, mesh->positions, part->weights, count, false);
        for (int v = 0; v < count; v++)
            squares[v] = pc_distance_squared(pc_transform(&part->motion, part->first.positions[v]),
                                             mesh->positions[v]);
    }
    part->residual = sqrtf(quantile(part, squares, 0.5F));
    part->frame_count++;
    for (int v = 0; v < count; v++)
        part->mean_squares[v] += (squares[v] - part->mean_squares[v]) / (float)part->frame_count;
}
