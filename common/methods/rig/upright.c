#include "methods/rig/upright.h"

#include "base/memory.h"
#include "mesh/topology.h"

enum { SQUARINGS = 12, ANGLE_COUNT = 60, MIRRORED_STRIDE = 5 };

static bool boxes_meet(pc_box a, pc_box b)
{
    return a.low.x <= b.high.x && a.low.y <= b.high.y && a.low.z <= b.high.z &&
           b.low.x <= a.high.x && b.low.y <= a.high.y && b.low.z <= a.high.z;
}

void pc_drop_props(struct pc_mesh *mesh)
{
    int *pieces = PC_NEW(int, mesh->vertex_count), count = pc_mesh_components(mesh, pieces),
        largest = 0;
    float *areas = PC_NEW(float, mesh->vertex_count), *totals = PC_NEW(float, count);
    pc_box *boxes = PC_NEW(pc_box, count);
    bool *is_kept = PC_NEW(bool, count), *keep = PC_NEW(bool, mesh->vertex_count);
    pc_mesh_vertex_areas(mesh, areas);
    for (int p = 0; p < count; p++)
        boxes[p] = PC_EMPTY_BOX;
    for (int v = 0; v < mesh->vertex_count; v++) {
        boxes[pieces[v]] = pc_box_with(boxes[pieces[v]], mesh->positions[v]);
        totals[pieces[v]] += areas[v];
        largest = totals[pieces[v]] > totals[largest] ? pieces[v] : largest;
    }
    pc_box figure = boxes[largest];
    for (bool grows = true; grows;) {
        grows = false;
        for (int p = 0; p < count; p++)
            if (!is_kept[p] && boxes_meet(figure, boxes[p])) {
                figure = pc_box_with(pc_box_with(figure, boxes[p].low), boxes[p].high);
                grows = is_kept[p] = true;
            }
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        keep[v] = is_kept[pieces[v]];
    pc_mesh_keep_vertices(mesh, keep);
    PC_FREE(pieces, areas, totals, boxes, is_kept, keep);
}

static float trace(pc_mat3 m)
{
    return m.x.x + m.y.y + m.z.z;
}

/* PCA by power iteration: the least eigenvector of the scatter matrix S is the greatest of trace(S)
 * - S, and so what is left in the rows of a high power of that. */
static pc_vec3 thinnest_direction(const struct pc_template_sdf *sdf, pc_vec3 middle)
{
    pc_mat3 scatter = {0};
    for (int s = 0; s < sdf->sample_count; s++) {
        pc_vec3 away = pc_sub(sdf->samples[s].position, middle);
        scatter = pc_add_outer(scatter, away, away);
    }
    pc_mat3 power = pc_mat3_add_scaled(PC_IDENTITY, scatter, -1 / trace(scatter));
    for (int i = 0; i < SQUARINGS; i++) {
        power = pc_multiply(power, power);
        power = pc_mat3_add_scaled((pc_mat3){0}, power, 1 / trace(power));
    }
    pc_vec3 row = power.x.x > power.y.y ? power.x : power.y;
    return pc_unit(pc_length(row) > pc_length(power.z) ? row : power.z);
}

static float asymmetry(const struct pc_template_sdf *sdf, pc_vec3 middle, pc_vec3 across)
{
    float sum = 0;
    for (int s = 0; s < sdf->sample_count; s += MIRRORED_STRIDE) {
        pc_vec3 point = sdf->samples[s].position;
        pc_vec3 mirrored = pc_add_scaled(point, across, -2 * pc_dot(pc_sub(point, middle), across));
        sum += sqrtf(pc_nearest_find(&sdf->nearest, mirrored, -1).distance_squared);
    }
    return sum;
}

pc_mat3 pc_find_upright(const struct pc_template_sdf *sdf, pc_vec3 *middle)
{
    *middle = (pc_vec3){0};
    for (int s = 0; s < sdf->sample_count; s++)
        *middle = pc_lerp(*middle, sdf->samples[s].position, 1 / (float)(s + 1));
    pc_vec3 through = thinnest_direction(sdf, *middle), best = pc_perpendicular(through);
    pc_vec3 first = best, second = pc_cross(through, first);
    float least = INFINITY;
    for (int i = 0; i < ANGLE_COUNT; i++) {
        float angle = PC_PI * (float)i / ANGLE_COUNT;
        pc_vec3 across = pc_add_scaled(pc_scale(first, cosf(angle)), second, sinf(angle));
        float cost = asymmetry(sdf, *middle, across);
        best = cost < least ? across : best;
        least = pc_minf(cost, least);
    }
    return (pc_mat3){best, pc_cross(through, best), through};
}
