/* Each frame's height at a vertex is a measurement of this frame's, with its own variance and the
 * drift of the frames between. The result is their inverse-variance mean. So a well-measured height
 * stays, and one that this frame hardly sees is filled in from those that do. A height that differs
 * by much belongs to a fold that has moved, and counts less. */
#include "methods/refine/temporal_filter.h"

#include "base/memory.h"

/* In square units. A well-seen height is good to a third of a pixel, and an unseen one to about
 * two. Samples are not independent, so the variance is more than the inverse Hessian. */
static const float MIN_VARIANCE = 0.1F, VARIANCE_SCALE = 0.01F, MIN_HESSIAN = 0.003F;

/* A height whose square is this share of its variance is halved, so noise leaves the surface be. */
static const float SHRINKAGE = 0.6F;

/* A steady change cancels between the two sides, so the drift goes by the fourth power of time. */
static const float DRIFT = 0.05F;

static const float OUTLIER_FACTOR = 0.1F; /* of the squared difference from this frame's height */

/* Takes back, a quarter at a time and then wholly, the moves that fold a triangle over. `moved_in`
 * has the last round in which each vertex moved: at first 0, or -1 if it is known to fold nothing.
 */
static void unfold(struct pc_mesh *mesh, const pc_vec3 *before, int *moved_in)
{
    enum { GENTLE_ROUNDS = 12 };
    for (int round = 1, moved = true; moved; round++) {
        moved = false;
        for (const pc_triangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count;
             t++) {
            int latest = pc_max(moved_in[t->corner[0]],
                                pc_max(moved_in[t->corner[1]], moved_in[t->corner[2]]));
            if (latest < round - 1 || !pc_is_folded(before, mesh->positions, *t))
                continue;
            for (int c = 0; c < 3; c++) {
                pc_vec3 *position = &mesh->positions[t->corner[c]], original = before[t->corner[c]];
                moved |= pc_distance_squared(*position, original) > 0;
                *position = round <= GENTLE_ROUNDS ? pc_lerp(*position, original, 0.25F) : original;
                moved_in[t->corner[c]] = round;
            }
        }
    }
}

static void untangle(struct pc_temporal_filter *filter, const pc_vec3 *before)
{
    struct pc_mesh *mesh = &filter->result;
    int count = mesh->vertex_count, *moved_in = PC_RESERVE(filter->moved_in, count);
    PC_ZERO(moved_in, count);
    unfold(mesh, before, moved_in);
    PC_RESERVE(filter->unfolded, count);
    PC_COPY(filter->unfolded, mesh->positions, count);
    pc_untangle(filter->untangler, before, mesh->positions);
    for (int v = 0; v < count; v++)
        moved_in[v] = pc_distance_squared(mesh->positions[v], filter->unfolded[v]) > 0 ? 0 : -1;
    unfold(mesh, before, moved_in); /* rarely, on wild heights, untangling turns one */
}

void pc_temporal_filter_add(struct pc_temporal_filter *filter, const struct pc_mesh *coarse,
                            const struct pc_displacement_map *map)
{
    struct pc_buffered_frame *buffered = &filter->buffered[filter->added++ % PC_TEMPORAL_WINDOW];
    int count = coarse->vertex_count;
    if (!filter->untangler)
        filter->untangler = pc_untangler_of_steps(coarse, map->movable, true);
    pc_mesh_copy(&buffered->coarse, coarse);
    buffered->coarse.has_colours = true;
    PC_RESERVE(buffered->coarse.colours, count);
    PC_COPY(buffered->coarse.colours, map->mesh.colours, count);
    buffered->unit = map->unit;
    PC_RESERVE(buffered->heights, count);
    PC_RESERVE(buffered->variances, count);
    PC_RESERVE(buffered->slides, count);
    for (int v = 0; v < count; v++) {
        float height = map->heights[v],
              variance = VARIANCE_SCALE / (map->mean_hessians[v] + MIN_HESSIAN);
        buffered->heights[v] = height * height * height / (height * height + SHRINKAGE * variance);
        buffered->variances[v] = MIN_VARIANCE + variance;
        buffered->slides[v] = pc_sub(map->base.positions[v], coarse->positions[v]);
    }
}

struct pc_mesh *pc_temporal_filter_take(struct pc_temporal_filter *filter, float frames, bool ended)
{
    int radius = frames > 0 ? PC_TEMPORAL_RADIUS : 0;
    if (filter->taken + (ended ? 0 : radius) >= filter->added)
        return NULL;
    int now = filter->taken++, first = pc_max(now - radius, 0),
        last = pc_min(now + radius, filter->added - 1);
    const struct pc_buffered_frame *own = &filter->buffered[now % PC_TEMPORAL_WINDOW];
    struct pc_mesh *result = &filter->result;
    pc_mesh_copy(result, &own->coarse);
#pragma omp parallel for
    for (int v = 0; v < result->vertex_count; v++) {
        float height = 0, total = 0;
        pc_vec3 slide = {0};
        for (int i = first; i <= last; i++) {
            const struct pc_buffered_frame *other = &filter->buffered[i % PC_TEMPORAL_WINDOW];
            float drift = i == now ? 0 : DRIFT * pc_square(pc_square((float)(i - now) / frames));
            float weight = 1 / (other->variances[v] + drift +
                                OUTLIER_FACTOR * pc_square(other->heights[v] - own->heights[v]));
            height += weight * other->heights[v] * other->unit;
            slide = pc_add_scaled(slide, other->slides[v], weight);
            total += weight;
        }
        result->positions[v] = pc_add_scaled(
            result->positions[v], pc_add_scaled(slide, own->coarse.normals[v], height), 1 / total);
    }
    untangle(filter, own->coarse.positions);
    return result;
}

void pc_temporal_filter_free(struct pc_temporal_filter *filter)
{
    for (struct pc_buffered_frame *buffered = filter->buffered;
         buffered < filter->buffered + PC_TEMPORAL_WINDOW; buffered++) {
        pc_mesh_free(&buffered->coarse);
        PC_FREE(buffered->heights, buffered->variances, buffered->slides);
    }
    pc_mesh_free(&filter->result);
    PC_FREE(filter->moved_in, filter->unfolded);
    pc_untangler_free(filter->untangler);
}
