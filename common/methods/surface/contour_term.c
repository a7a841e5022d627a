#include "methods/surface/contour_term.h"

#include "base/memory.h"
#include "solve/robust.h"

/* In the subject's size. */
static const float LEAST_DROP = 0.03F; /* of depth across an edge that is more than a fold */
static const float BAND = 0.03F;       /* the width of surface that an edge stands for */

/* An edge counts if nothing hides it, and what shows beside it is well behind it. */
static bool is_clear(const struct pc_raster *raster, pc_vec3 at, pc_vec3 step, float size)
{
    const float probe_cells = 1.5F;
    float length = sqrtf(step.x * step.x + step.y * step.y);
    pc_vec3 beside = pc_add_scaled(at, step, probe_cells * (float)raster->shrink / length);
    return length > 0 && !pc_raster_occludes(raster, beside, -LEAST_DROP * size) &&
           !pc_raster_occludes(raster, at, PC_LIMB_DEPTH * size);
}

static void place_search_lines(struct pc_contour_matches *matches,
                               const struct pc_surface_view *view,
                               const struct pc_contour_mesh *contour_mesh,
                               struct pc_contour_search search)
{
    struct pc_contours *contours = &matches->contours;
    int edge_count = pc_find_contours(contours, contour_mesh, view->camera, matches->step);
    PC_RESERVE(matches->items, edge_count);
    PC_RESERVE(matches->lines, pc_padded(edge_count) / PC_MAX_LANES);
    PC_ZERO(matches->lines, pc_padded(edge_count) / PC_MAX_LANES);
    for (int e = 0; e < edge_count; e += search.stride) {
        const struct pc_contour_edge *edge = &contours->edges[e];
        pc_vec3 at = contours->starts[e], step = pc_sub(contours->probes[e], at);
        pc_vec3 reach = pc_scale(step, PC_SEARCH_LINE_SAMPLES / 2.0F);
        if (!pc_in_view(view->camera, pc_add(at, reach), 1) ||
            !pc_in_view(view->camera, pc_sub(at, reach), 1) ||
            !is_clear(&view->visibility->raster, at, step, search.size))
            continue;
        struct pc_search_lines *lines = &matches->lines[matches->count / PC_MAX_LANES];
        int lane = matches->count % PC_MAX_LANES;
        lines->x[lane] = at.x, lines->y[lane] = at.y, lines->depth[lane] = at.z;
        lines->step_x[lane] = step.x, lines->step_y[lane] = step.y;
        lines->colour[lane] = (int32_t)view->expected[0][edge->vertices[0]];
        pc_vec3 middle = contours->middles[e];
        if (view->shifts)
            middle = pc_sub(middle, pc_lerp(view->shifts[edge->vertices[0]],
                                            view->shifts[edge->vertices[1]], 0.5F));
        matches->items[matches->count++] = (struct pc_contour_match){
            .vertices = {edge->vertices[0], edge->vertices[1]},
            .direction = edge->direction,
            .offset = pc_dot(edge->direction, middle),
            .weight = (float)search.stride * edge->length * BAND * search.size};
    }
}

void pc_match_contours(struct pc_contour_matches *matches, const struct pc_surface_view *view,
                       const struct pc_contour_mesh *contour_mesh, struct pc_contour_search search)
{
    const float least_pixels = 0.7F;
    matches->count = 0;
    if (!view->sees)
        return;
    matches->step = pc_maxf(search.step, least_pixels * view->pixel_size);
    place_search_lines(matches, view, contour_mesh, search);
    int level = pc_search_level(view, matches->step);
    for (int r = 0; r < matches->count; r++) {
        struct pc_search_lines *lines = &matches->lines[r / PC_MAX_LANES];
        int lane = r % PC_MAX_LANES;
        if (lane == 0)
            PC_DISPATCH(pc_search_line_kernel)(lines, view, contour_mesh->mesh, level, &search);
        matches->items[r].offset += lines->residual[lane] * matches->step;
        matches->items[r].weight *= lines->precision[lane] / pc_square(matches->step);
    }
}

void pc_contour_matches_free(struct pc_contour_matches *matches)
{
    pc_contours_free(&matches->contours);
    PC_FREE(matches->items, matches->lines);
}

/* Point-to-plane residuals with Cauchy weights, so that matches to edges of the background count
 * little. */
void pc_add_contour_term(const struct pc_contour_matches *matches, const pc_vec3 *positions,
                         const struct pc_vertex_terms *terms)
{
    const float scale = 2 * matches->step;
    for (const struct pc_contour_match *match = matches->items;
         match < matches->items + matches->count; match++) {
        float residual = pc_contour_residual(match, positions);
        float weight = match->weight * pc_cauchy_weight(residual * residual, scale * scale);
        for (int end = 0; end < 2; end++)
            pc_vertex_terms_add_plane(terms, match->vertices[end], match->direction, residual,
                                      weight / 2);
    }
}
