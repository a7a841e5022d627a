#include "methods/conform/gaps.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "mesh/nearest.h"
#include "mesh/topology.h"

/* Cosines: of the most slanted view that counts, and between normals that may be matched. */
static const float LEAST_FACING = 0.25F, LEAST_AGREEMENT = 0.5F;

/* In pixels: no scan is taken to be better than this. */
static const float LEAST_NOISE = 1.5F;

/* In medians: where a gap ceases to count. A nose may be far more wrong than a cheek. */
static const float REACH = 12;

void pc_gaps_free(struct pc_gaps *gaps)
{
    pc_sights_free(gaps->sights, gaps->scan->rig->count);
    PC_FREE(gaps->items, gaps->spare);
}

/* -1 if none sees the vertex. */
static int squarest_camera(const struct pc_gaps *gaps, int v)
{
    int best = 0;
    for (int c = 1; c < gaps->scan->rig->count; c++)
        best = gaps->sights[c].facing[v] > gaps->sights[best].facing[v] ? c : best;
    return gaps->sights[best].facing[v] > LEAST_FACING ? best : -1;
}

void pc_measure_gaps(struct pc_gaps *gaps, struct pc_mesh *mesh)
{
    const struct pc_rig *rig = gaps->scan->rig;
    if (!gaps->sights)
        gaps->sights = PC_NEW(struct pc_sight, rig->count);
    PC_RESERVE(gaps->items, mesh->vertex_count);
    PC_RESERVE(gaps->spare, mesh->vertex_count);
    PC_ZERO(gaps->items, mesh->vertex_count);
    pc_mesh_update_normals(mesh);
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    gaps->pixel = pc_rig_pixel_size(rig, pc_box_middle(box));
    gaps->seen_count = gaps->count = 0;
    pc_sights_shrink(gaps->sights, rig, mesh);
    bool is_seen = pc_sights_look(gaps->sights, rig, mesh);
    for (int v = 0; is_seen && v < mesh->vertex_count; v++) {
        int c = squarest_camera(gaps, v);
        struct pc_scan_hit hit;
        gaps->seen_count += c >= 0;
        if (c < 0 ||
            !pc_scan_view_hit(gaps->scan, c, mesh->positions[v],
                              gaps->sights[c].raster.projected[v], &hit) ||
            pc_dot(hit.normal, mesh->normals[v]) < LEAST_AGREEMENT)
            continue;
        gaps->items[v] =
            (struct pc_gap){hit.normal, pc_dot(hit.normal, pc_sub(hit.point, mesh->positions[v])),
                            gaps->sights[c].facing[v]};
        gaps->spare[gaps->count++] = fabsf(gaps->items[v].length);
    }
    gaps->median = pc_quantile(gaps->spare, gaps->count, 0.5F);
    float reach = REACH * pc_maxf(gaps->median, LEAST_NOISE * gaps->pixel);
    for (struct pc_gap *gap = gaps->items; gap < gaps->items + mesh->vertex_count; gap++)
        gap->weight *= pc_square(1 - pc_minf(pc_square(gap->length / reach), 1));
}

/* Noise differs between neighbours, and a wrong shape does not. For normal noise, the median gap is
 * 0.7 of the median difference, and nine gaps in ten are within 1.7 of it. Scans are smoothed,
 * which hides some of theirs. */
bool pc_gaps_are_noise(const struct pc_gaps *gaps, const struct pc_mesh *mesh)
{
    struct pc_groups neighbours = {0};
    int count = 0;
    pc_mesh_neighbours(mesh, &neighbours);
    for (int v = 0; v < mesh->vertex_count; v++)
        for (int e = neighbours.start[v]; gaps->items[v].weight > 0 && e < neighbours.start[v + 1];
             e++)
            if (gaps->items[neighbours.items[e]].weight > 0) {
                gaps->spare[count++] =
                    fabsf(gaps->items[v].length - gaps->items[neighbours.items[e]].length);
                break;
            }
    pc_groups_free(&neighbours);
    float noise = pc_maxf(pc_quantile(gaps->spare, count, 0.5F), LEAST_NOISE * gaps->pixel);
    int within = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        within += gaps->items[v].weight > 0 && fabsf(gaps->items[v].length) < 5 * noise;
    return 4 * gaps->count > gaps->seen_count && gaps->median < 1.5F * noise &&
           (float)within > 0.9F * (float)gaps->count;
}

float pc_distance_to_scan(const struct pc_gaps *gaps, const struct pc_mesh *mesh)
{
    struct pc_nearest nearest = {0};
    int count = 0;
    pc_nearest_build(&nearest, gaps->scan->surface);
    for (int v = 0; v < mesh->vertex_count; v++)
        if (gaps->seen_count == 0 || squarest_camera(gaps, v) >= 0)
            gaps->spare[count++] =
                sqrtf(pc_nearest_find(&nearest, mesh->positions[v], -1).distance_squared);
    pc_nearest_free(&nearest);
    return pc_quantile(gaps->spare, count, 0.5F);
}
