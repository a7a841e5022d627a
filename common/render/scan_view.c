#include "render/scan_view.h"

#include "base/memory.h"
#include "mesh/nearest.h"

/* A hit is on its triangle's plane, so cells need only tell the triangles apart. */
static const float CELLS_IN_EDGE = 2.5F, MAX_SHRINK = 4;

/* A ray that grazes a plane at a smaller cosine has an ill-conditioned intersection. */
static const float MIN_COSINE = 0.15F;

static void make_splats(const struct pc_mesh *points, struct pc_mesh *splats)
{
    float radius = 2 * pc_point_spacing(points, 0.5F);
    pc_mesh_resize(splats, 3 * points->vertex_count, points->vertex_count);
    for (int v = 0; v < points->vertex_count; v++) {
        pc_vec3 along = pc_scale(pc_perpendicular(points->normals[v]), radius);
        pc_vec3 across = pc_cross(points->normals[v], along);
        pc_vec3 base = pc_add_scaled(points->positions[v], along, -0.5F);
        splats->positions[3 * v] = pc_add(points->positions[v], along);
        splats->positions[3 * v + 1] = pc_add_scaled(base, across, sqrtf(0.75F));
        splats->positions[3 * v + 2] = pc_add_scaled(base, across, -sqrtf(0.75F));
        splats->triangles[v] = (pc_triangle){{3 * v, 3 * v + 1, 3 * v + 2}};
    }
}

void pc_scan_view_rasterise(struct pc_scan_view *view, const struct pc_cameras *cameras,
                            const struct pc_mesh *scan)
{
    if (scan && scan->triangle_count == 0 && scan->has_normals && scan->vertex_count > 1) {
        make_splats(scan, &view->splats);
        scan = &view->splats;
    }
    view->cameras = cameras;
    view->surface = scan && scan->triangle_count > 0 ? scan : NULL;
    if (!view->surface)
        return;
    if (!view->rasters)
        view->rasters = PC_NEW(struct pc_raster, cameras->count);
    float pixels = pc_mesh_mean_edge(scan) / pc_cameras_pixel_size(cameras, pc_mesh_middle(scan));
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        view->rasters[c].shrink = (int)pc_clampf(pixels / CELLS_IN_EDGE + 0.5F, 1, MAX_SHRINK);
        pc_rasterise(&view->rasters[c], &cameras->items[c], scan);
    }
}

void pc_scan_view_free(struct pc_scan_view *view)
{
    for (int c = 0; view->rasters && c < view->cameras->count; c++)
        pc_raster_free(&view->rasters[c]);
    pc_mesh_free(&view->splats);
    free(view->rasters);
}

bool pc_scan_view_hit(const struct pc_scan_view *view, int camera, pc_vec3 point, pc_vec3 projected,
                      struct pc_scan_hit *hit)
{
    if (!view->surface)
        return false;
    const struct pc_raster *raster = &view->rasters[camera];
    int cell = pc_raster_find(raster, projected.x, projected.y);
    if (cell < 0 || raster->triangles[cell] < 0)
        return false;
    const pc_vec3 *positions = view->surface->positions;
    pc_triangle triangle = view->surface->triangles[raster->triangles[cell]];
    pc_vec3 normal = pc_unit(pc_triangle_normal(positions, triangle));
    pc_vec3 ray = pc_unit(pc_sub(point, view->cameras->items[camera].centre));
    float cosine = pc_dot(normal, ray);
    if (!(fabsf(cosine) > MIN_COSINE))
        return false;
    hit->behind = pc_dot(normal, pc_sub(point, positions[triangle.corner[0]])) / cosine;
    hit->point = pc_add_scaled(point, ray, -hit->behind);
    hit->normal = pc_scale(normal, cosine > 0 ? -1 : 1);
    return true;
}
