#include "mesh/crumpling.h"

#include "base/memory.h"
#include "mesh/weld.h"

/* An edge of a cube is no fold, however the cube is turned and rounded. */
static const float RIGHT_ANGLE_COSINE = -1e-4F;

static float percentage(int part, int whole)
{
    return whole ? 100 * (float)part / (float)whole : 0;
}

struct pc_crumpling pc_measure_crumpling(struct pc_crumpling_meter *meter,
                                         const struct pc_mesh *mesh)
{
    if (mesh->triangle_count == 0)
        return (struct pc_crumpling){0};
    const struct pc_intersections *found = &meter->intersections;
    struct pc_mesh *welded = &meter->welded;
    pc_mesh_weld(mesh, welded, PC_RESERVE(meter->welded_vertex, mesh->vertex_count));
    if (!pc_mesh_same_topology(welded, &meter->prepared)) {
        pc_mesh_copy(&meter->prepared, welded);
        pc_find_hinges(&meter->hinges, welded);
        pc_intersections_prepare(&meter->intersections, welded, PC_ALL_INTERSECTIONS);
    }
    pc_find_intersections(&meter->intersections, welded, NULL);

    int folded = 0, crossing = 0;
    for (int h = 0; h < meter->hinges.count; h++) {
        const int *triangles = meter->hinges.items[h].triangles;
        folded += pc_float4_sum(found->tree.normals[triangles[0]] *
                                found->tree.normals[triangles[1]]) < RIGHT_ANGLE_COSINE;
    }
    bool *is_crossing = PC_RESERVE(meter->is_crossing, welded->triangle_count);
    PC_ZERO(is_crossing, welded->triangle_count);
    for (int i = 0; i < found->count; i++)
        is_crossing[found->items[i].triangle] = is_crossing[found->items[i].pierced] = true;
    for (int t = 0; t < welded->triangle_count; t++)
        crossing += is_crossing[t];
    return (struct pc_crumpling){percentage(folded, meter->hinges.count),
                                 percentage(crossing, welded->triangle_count)};
}

void pc_crumpling_meter_free(struct pc_crumpling_meter *meter)
{
    pc_mesh_free(&meter->welded);
    pc_mesh_free(&meter->prepared);
    pc_intersections_free(&meter->intersections);
    PC_FREE(meter->welded_vertex, meter->hinges.items, meter->is_crossing);
}
