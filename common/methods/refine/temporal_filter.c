/* Each frame's height at a vertex is a measurement of this frame's, with its own variance and the
 * drift of the frames between. The result is their mean by inverse variance. So a firm height
 * stays, and one that this frame hardly sees is filled in from those that do. A height that differs
 * by much belongs to a fold that has moved, and counts less. */
#include "methods/refine/temporal_filter.h"

#include "base/memory.h"

/* In square units. A well-seen height is good to a third of a pixel, and an unseen one to about
 * two. Samples are not independent, so the evidence counts for less than its weights say. */
static const float LEAST_VARIANCE = 0.1F, EVIDENCE_SCALE = 0.01F, LEAST_EVIDENCE = 0.003F;

/* A height whose square is this share of its doubt is halved: faint evidence leaves the surface. */
static const float DEAD_ZONE = 0.6F;

/* A steady change cancels between the two sides, so the drift goes by the fourth power of time. */
static const float DRIFT = 0.05F;

static const float DISTRUST = 0.1F; /* of the squared difference from this frame's height */

/* Takes back, a quarter at a time and then wholly, the moves that fold a triangle over. */
static void unfold(struct pc_mesh *mesh, const pc_vec3 *before)
{
    enum { GENTLE_ROUNDS = 12 };
    for (int round = 0, moved = true; moved; round++) {
        moved = false;
        for (const pc_triangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count;
             t++)
            for (int c = 0, folded = pc_is_folded(before, mesh->positions, *t); folded && c < 3;
                 c++) {
                pc_vec3 *position = &mesh->positions[t->corner[c]], home = before[t->corner[c]];
                moved |= pc_distance_squared(*position, home) > 0;
                *position = round < GENTLE_ROUNDS ? pc_lerp(*position, home, 0.25F) : home;
            }
    }
}

void pc_temporal_filter_add(struct pc_temporal_filter *steadier, const struct pc_mesh *coarse,
                            const struct pc_displacement_map *relief)
{
    struct pc_buffered_frame *held = &steadier->held[steadier->added++ % PC_TEMPORAL_WINDOW];
    int count = coarse->vertex_count;
    pc_mesh_copy(&held->coarse, coarse);
    held->coarse.has_colours = true;
    PC_RESERVE(held->coarse.colours, count);
    PC_COPY(held->coarse.colours, relief->mesh.colours, count);
    held->unit = relief->unit;
    PC_RESERVE(held->heights, count);
    PC_RESERVE(held->variances, count);
    PC_RESERVE(held->slides, count);
    for (int v = 0; v < count; v++) {
        /* Evidence reaches a little way, so it is pooled with the neighbours'. */
        float evidence = relief->diagonal[v], area = relief->areas[v];
        for (int i = relief->neighbours.start[v]; i < relief->neighbours.start[v + 1]; i++) {
            evidence += relief->diagonal[relief->neighbours.items[i]];
            area += relief->areas[relief->neighbours.items[i]];
        }
        float height = relief->heights[v],
              doubt = EVIDENCE_SCALE / (evidence / area + LEAST_EVIDENCE);
        held->heights[v] = height * height * height / (height * height + DEAD_ZONE * doubt);
        held->variances[v] = LEAST_VARIANCE + doubt;
        held->slides[v] = pc_sub(relief->base.positions[v], coarse->positions[v]);
    }
}

struct pc_mesh *pc_temporal_filter_take(struct pc_temporal_filter *steadier, float frames,
                                        bool ended)
{
    int reach = frames > 0 ? PC_TEMPORAL_RADIUS : 0;
    if (steadier->taken + (ended ? 0 : reach) >= steadier->added)
        return NULL;
    int now = steadier->taken++, first = pc_max(now - reach, 0),
        last = pc_min(now + reach, steadier->added - 1);
    const struct pc_buffered_frame *own = &steadier->held[now % PC_TEMPORAL_WINDOW];
    struct pc_mesh *result = &steadier->result;
    pc_mesh_copy(result, &own->coarse);
#pragma omp parallel for
    for (int v = 0; v < result->vertex_count; v++) {
        float height = 0, total = 0;
        pc_vec3 slide = {0};
        for (int i = first; i <= last; i++) {
            const struct pc_buffered_frame *other = &steadier->held[i % PC_TEMPORAL_WINDOW];
            float drift = i == now ? 0 : DRIFT * pc_square(pc_square((float)(i - now) / frames));
            float weight = 1 / (other->variances[v] + drift +
                                DISTRUST * pc_square(other->heights[v] - own->heights[v]));
            height += weight * other->heights[v] * other->unit;
            slide = pc_add_scaled(slide, other->slides[v], weight);
            total += weight;
        }
        result->positions[v] = pc_add_scaled(
            result->positions[v], pc_add_scaled(slide, own->coarse.normals[v], height), 1 / total);
    }
    unfold(result, own->coarse.positions);
    return result;
}

void pc_temporal_filter_free(struct pc_temporal_filter *steadier)
{
    for (struct pc_buffered_frame *held = steadier->held;
         held < steadier->held + PC_TEMPORAL_WINDOW; held++) {
        pc_mesh_free(&held->coarse);
        PC_FREE(held->heights, held->variances, held->slides);
    }
    pc_mesh_free(&steadier->result);
}
