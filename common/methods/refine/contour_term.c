#include "methods/refine/contour_term.h"

#include "solve/robust.h"

enum { RADIUS = PC_EDGE_SEARCH_RADIUS, PROFILE = 2 * RADIUS + 1 };

static const float HALF_WEIGHT_DISTANCE = 2.5F; /* pixels at which an edge counts half */

/* The strongest edge, favouring the near. Returns the confidence in it, from 0 to 1: an edge that
 * is faint, or one of several, is doubtful. */
static float find_edge(const float contrast[PROFILE], float noise, float *distance)
{
    int best = 0;
    float scores[PROFILE], total = 0;
    for (int i = 0; i < PROFILE; i++) {
        total += scores[i] = contrast[i] * pc_cauchy_weight(pc_square((float)(i - RADIUS)),
                                                            pc_square(HALF_WEIGHT_DISTANCE));
        best = scores[i] > scores[best] ? i : best;
    }
    if (best == 0 || best == PROFILE - 1 || !(total > 0))
        return 0;
    float peak = sqrtf(contrast[best]), below = peak - sqrtf(contrast[best - 1]),
          above = peak - sqrtf(contrast[best + 1]);
    *distance = (float)(best - RADIUS) + pc_clampf((below - above) / (2 * (below + above)), -1, 1);
    float uniqueness = (scores[best - 1] + scores[best] + scores[best + 1]) / total;
    return pc_square(pc_square(uniqueness)) * contrast[best] / (contrast[best] + pc_square(noise));
}

void pc_match_picture_edges(struct pc_contours *contours,
                            const struct pc_contour_mesh *contour_mesh,
                            const struct pc_photo_view *view, const struct pc_raster *raster,
                            float unit, float noise)
{
    /* A contour counts if, just outside it, the surface drops away by this many units. */
    const float min_drop = 12, outside = 2.5F;
    int count = view->is_usable ? pc_find_contours(contours, contour_mesh, view->camera, unit) : 0;
    contours->count = 0;
    for (int i = 0; i < count; i++) {
        pc_vec3 start = contours->starts[i], out = pc_sub(contours->probes[i], start);
        out.z = 0;
        float pixels = pc_length(out), distance = 0, contrast[PROFILE];
        if (!(pixels > 1e-3F) || !pc_in_view(view->camera, start, RADIUS + 1))
            continue;
        out = pc_scale(out, 1 / pixels);
        if (pc_raster_occludes(raster, pc_add_scaled(start, out, outside), -min_drop * unit))
            continue;
        PC_DISPATCH(pc_edge_profile_kernel)(&view->pyramid, start, out, contrast);
        struct pc_contour_edge edge = contours->edges[i];
        edge.length *= find_edge(contrast, noise, &distance);
        edge.residual = distance * unit / pixels;
        if (edge.length > 0)
            contours->edges[contours->count++] = edge;
    }
}

void pc_add_contour_targets(struct pc_displacement_map *map, const struct pc_contours *contours,
                            const float *heights, float weight)
{
    const float min_alignment = 0.3F; /* between a vertex's normal and the way that it must go */
    for (const struct pc_contour_edge *edge = contours->edges;
         edge < contours->edges + contours->count; edge++)
        for (int end = 0; end < 2; end++) {
            int v = edge->vertices[end];
            float along = pc_dot(map->base.normals[v], edge->direction);
            float residual = edge->residual / map->unit - along * (map->heights[v] - heights[v]);
            if (along > min_alignment)
                pc_displacement_add_target(map, v, residual / along,
                                           weight * along * along * edge->length / map->unit *
                                               pc_cauchy_weight(residual * residual, 1));
        }
}
