#include "methods/conform/residuals.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "mesh/nearest.h"
#include "mesh/topology.h"
#include "solve/robust.h"

/* Cosines: of the most slanted view that counts, and between normals that may be matched. */
static const float LEAST_FACING = 0.25F, LEAST_AGREEMENT = 0.5F;

/* In pixels: no scan is taken to be better than this. */
static const float LEAST_NOISE = 1.5F;

/* In medians: where Tukey's weight reaches 0. A nose may be far more wrong than a cheek. */
static const float REACH = 12;

void pc_scan_residuals_free(struct pc_scan_residuals *residuals)
{
    pc_visibilities_free(residuals->views, residuals->scan->cameras->count);
    PC_FREE(residuals->items, residuals->spare);
}

/* -1 if none sees the vertex. */
static int most_frontal_camera(const struct pc_scan_residuals *residuals, int v)
{
    int best = 0;
    for (int c = 1; c < residuals->scan->cameras->count; c++)
        best = residuals->views[c].facing[v] > residuals->views[best].facing[v] ? c : best;
    return residuals->views[best].facing[v] > LEAST_FACING ? best : -1;
}

void pc_measure_scan_residuals(struct pc_scan_residuals *residuals, struct pc_mesh *mesh)
{
    const struct pc_cameras *cameras = residuals->scan->cameras;
    if (!residuals->views)
        residuals->views = PC_NEW(struct pc_vertex_visibility, cameras->count);
    PC_RESERVE(residuals->items, mesh->vertex_count);
    PC_RESERVE(residuals->spare, mesh->vertex_count);
    PC_ZERO(residuals->items, mesh->vertex_count);
    pc_mesh_update_normals(mesh);
    residuals->pixel = pc_cameras_pixel_size(cameras, pc_mesh_middle(mesh));
    residuals->seen_count = residuals->count = 0;
    pc_visibilities_shrink(residuals->views, cameras, mesh);
    bool is_seen = pc_find_visibilities(residuals->views, cameras, mesh);
    for (int v = 0; is_seen && v < mesh->vertex_count; v++) {
        int c = most_frontal_camera(residuals, v);
        struct pc_scan_hit hit;
        residuals->seen_count += c >= 0;
        if (c < 0 ||
            !pc_scan_view_hit(residuals->scan, c, mesh->positions[v],
                              residuals->views[c].raster.projected[v], &hit) ||
            pc_dot(hit.normal, mesh->normals[v]) < LEAST_AGREEMENT)
            continue;
        residuals->items[v] =
            pc_scan_residual_of(hit, mesh->positions[v], residuals->views[c].facing[v]);
        residuals->spare[residuals->count++] = fabsf(residuals->items[v].length);
    }
    residuals->median = pc_quantile(residuals->spare, residuals->count, 0.5F);
    float reach = REACH * pc_maxf(residuals->median, LEAST_NOISE * residuals->pixel);
    for (struct pc_scan_residual *residual = residuals->items;
         residual < residuals->items + mesh->vertex_count; residual++)
        residual->weight *= pc_tukey_weight(pc_square(residual->length), reach * reach);
}

/* Noise differs between neighbours, and a wrong shape does not. For Gaussian noise, the median
 * residual is 0.7 of the median difference, and nine in ten are within 1.7 of it. Scans are
 * smoothed, which hides some of theirs. */
bool pc_scan_residuals_are_noise(const struct pc_scan_residuals *residuals,
                                 const struct pc_mesh *mesh)
{
    struct pc_csr neighbours = {0};
    int count = 0;
    pc_mesh_neighbours(mesh, &neighbours);
    for (int v = 0; v < mesh->vertex_count; v++)
        for (int e = neighbours.start[v];
             residuals->items[v].weight > 0 && e < neighbours.start[v + 1]; e++)
            if (residuals->items[neighbours.items[e]].weight > 0) {
                residuals->spare[count++] = fabsf(residuals->items[v].length -
                                                  residuals->items[neighbours.items[e]].length);
                break;
            }
    pc_csr_free(&neighbours);
    float noise =
        pc_maxf(pc_quantile(residuals->spare, count, 0.5F), LEAST_NOISE * residuals->pixel);
    int within = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        within += residuals->items[v].weight > 0 && fabsf(residuals->items[v].length) < 5 * noise;
    return 4 * residuals->count > residuals->seen_count && residuals->median < 1.5F * noise &&
           (float)within > 0.9F * (float)residuals->count;
}

float pc_distance_to_scan(const struct pc_scan_residuals *residuals, const struct pc_mesh *mesh)
{
    struct pc_nearest nearest = {0};
    int count = 0;
    pc_nearest_build(&nearest, residuals->scan->surface);
    for (int v = 0; v < mesh->vertex_count; v++)
        if (residuals->seen_count == 0 || most_frontal_camera(residuals, v) >= 0)
            residuals->spare[count++] =
                sqrtf(pc_nearest_find(&nearest, mesh->positions[v], -1).distance_squared);
    pc_nearest_free(&nearest);
    return pc_quantile(residuals->spare, count, 0.5F);
}
