#include "methods/surface/contour_term.h"

#include "base/memory.h"

/* In the subject's size. */
static const float LEAST_DROP = 0.03F; /* of depth across an edge that is more than a fold */
static const float BAND = 0.03F;       /* the width of surface that an edge speaks for */

/* An edge counts if nothing hides it, and what shows beside it is well behind it. */
static bool is_clear(const struct pc_raster *raster, pc_vec3 at, pc_vec3 step, float size)
{
    const float probe_cells = 1.5F;
    float length = sqrtf(step.x * step.x + step.y * step.y);
    pc_vec3 beside = pc_add_scaled(at, step, probe_cells * (float)raster->shrink / length);
    return length > 0 && !pc_raster_occludes(raster, beside, -LEAST_DROP * size) &&
           !pc_raster_occludes(raster, at, PC_LIMB_DEPTH * size);
}

static void lay_lines(struct pc_borders *borders, const struct pc_surface_view *view,
                      const struct pc_contour_mesh *contour_mesh, float size)
{
    struct pc_contours *outline = &borders->outline;
    int edge_count = pc_find_contours(outline, contour_mesh, view->camera, borders->step);
    PC_RESERVE(borders->items, edge_count);
    PC_RESERVE(borders->lines, pc_padded(edge_count) / PC_MAX_LANES);
    PC_ZERO(borders->lines, pc_padded(edge_count) / PC_MAX_LANES);
    for (int e = 0; e < edge_count; e++) {
        const struct pc_contour_edge *edge = &outline->edges[e];
        pc_vec3 at = outline->starts[e], step = pc_sub(outline->probes[e], at);
        pc_vec3 reach = pc_scale(step, PC_BORDER_SAMPLES / 2.0F);
        if (!pc_in_view(view->camera, pc_add(at, reach), 1) ||
            !pc_in_view(view->camera, pc_sub(at, reach), 1) ||
            !is_clear(&view->visibility->raster, at, step, size))
            continue;
        struct pc_border_lines *lines = &borders->lines[borders->count / PC_MAX_LANES];
        int lane = borders->count % PC_MAX_LANES;
        lines->x[lane] = at.x, lines->y[lane] = at.y, lines->depth[lane] = at.z;
        lines->step_x[lane] = step.x, lines->step_y[lane] = step.y;
        lines->colour[lane] = (int32_t)view->expected[0][edge->vertices[0]];
        borders->items[borders->count++] =
            (struct pc_border){.vertices = {edge->vertices[0], edge->vertices[1]},
                               .direction = edge->direction,
                               .offset = pc_dot(edge->direction, outline->middles[e]),
                               .weight = edge->length * BAND * size};
    }
}

void pc_find_borders(struct pc_borders *borders, const struct pc_surface_view *view,
                     const struct pc_contour_mesh *contour_mesh, struct pc_border_search search)
{
    const float least_pixels = 0.7F;
    borders->count = 0;
    if (!view->sees)
        return;
    borders->step = pc_maxf(search.step, least_pixels * view->pixel_size);
    lay_lines(borders, view, contour_mesh, search.size);
    int level = pc_clamp(ilogbf(borders->step / view->pixel_size), 0, PC_PYRAMID_LEVELS - 1);
    for (int r = 0; r < borders->count; r++) {
        struct pc_border_lines *lines = &borders->lines[r / PC_MAX_LANES];
        int lane = r % PC_MAX_LANES;
        if (lane == 0)
            PC_DISPATCH(pc_border_kernel)(lines, view, contour_mesh->mesh, level, &search);
        borders->items[r].offset += lines->gap[lane] * borders->step;
        borders->items[r].weight *= lines->precision[lane] / pc_square(borders->step);
    }
}

void pc_borders_free(struct pc_borders *borders)
{
    pc_contours_free(&borders->outline);
    PC_FREE(borders->items, borders->lines);
}

/* A tug weakens with its gap, so that an edge of the background is outvoted. */
void pc_borders_tug(const struct pc_borders *borders, const pc_vec3 *positions,
                    const struct pc_tugs *tugs)
{
    const float trusted_steps = 2;
    for (const struct pc_border *border = borders->items; border < borders->items + borders->count;
         border++) {
        float gap = pc_border_gap(border, positions);
        float weight = border->weight / (1 + pc_square(gap / (trusted_steps * borders->step)));
        for (int end = 0; end < 2; end++)
            pc_tug_along(tugs, border->vertices[end], border->direction, gap, weight / 2);
    }
}
