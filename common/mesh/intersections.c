#include "mesh/intersections.h"

#include <float.h>

#include "base/memory.h"

/* Six times the volume of the tetrahedron: positive if d is in front of the triangle a, b, c. It is
 * 0 wherever rounding could have decided the sign, so a sign that it gives is the true one. */
static double orientation(pc_vec3 a, pc_vec3 b, pc_vec3 c, pc_vec3 d)
{
    const double u[] = {(double)b.x - (double)a.x, (double)b.y - (double)a.y,
                        (double)b.z - (double)a.z};
    const double v[] = {(double)c.x - (double)a.x, (double)c.y - (double)a.y,
                        (double)c.z - (double)a.z};
    const double w[] = {(double)d.x - (double)a.x, (double)d.y - (double)a.y,
                        (double)d.z - (double)a.z};
    double volume = 0, magnitude = 0;
    for (int i = 0; i < 3; i++) {
        double plus = u[(i + 1) % 3] * v[(i + 2) % 3], minus = u[(i + 2) % 3] * v[(i + 1) % 3];
        volume += w[i] * (plus - minus);
        magnitude += fabs(w[i]) * (fabs(plus) + fabs(minus));
    }
    return fabs(volume) > 8 * DBL_EPSILON * magnitude ? volume : 0;
}

/* An edge passes through a triangle if its ends are on opposite sides of the plane, and its line
 * goes round all three of the triangle's sides in the same sense. */
static void pierce(struct pc_intersections *found, const struct pc_mesh *mesh, int triangle,
                   int pierced)
{
    const int *own = mesh->triangles[triangle].corner, *other = mesh->triangles[pierced].corner;
    const pc_vec3 *x = mesh->positions, a = x[other[0]], b = x[other[1]], c = x[other[2]];
    double heights[3];
    for (int k = 0; k < 3; k++)
        heights[k] = orientation(a, b, c, x[own[k]]);
    for (int k = 0; k < 3; k++) {
        double start = heights[k], end = heights[(k + 1) % 3];
        pc_vec3 from = x[own[k]], to = x[own[(k + 1) % 3]];
        if (!(start * end < 0) || end * orientation(from, to, a, b) < 0 ||
            end * orientation(from, to, b, c) < 0 || end * orientation(from, to, c, a) < 0)
            continue;
        PC_RESERVE(found->items, found->count + 1);
        found->items[found->count++] =
            (struct pc_intersection){triangle, k, pierced, (float)(start / (start - end))};
    }
}

/* True if all of one triangle is clearly on one side of the other's plane. Most pairs are parted
 * so, and it takes a fraction of the exact test's time. */
static bool is_beside(const struct pc_intersections *found, const struct pc_mesh *mesh,
                      int triangle, int other)
{
    const float least_slope = 0.01F; /* far more than rounding turns any but a needle's normal */
    pc_vec3 normal = pc_vec3_of(found->tree.normals[other]),
            origin = mesh->positions[mesh->triangles[other].corner[0]];
    int side = 0;
    for (int c = 0; c < 3; c++) {
        pc_vec3 offset = pc_sub(mesh->positions[mesh->triangles[triangle].corner[c]], origin);
        float height = pc_dot(normal, offset),
              least = pc_square(least_slope) * pc_dot(offset, offset);
        side += (height * fabsf(height) > least) - (height * fabsf(height) < -least);
    }
    return abs(side) == 3;
}

void pc_intersections_prepare(struct pc_intersections *found, const struct pc_mesh *mesh,
                              struct pc_intersection_filter filter)
{
    pc_triangle_tree_prepare(&found->tree, mesh, filter);
}

void pc_intersections_free(struct pc_intersections *found)
{
    pc_triangle_tree_free(&found->tree);
    free(found->items);
    *found = (struct pc_intersections){0};
}

void pc_find_intersections(struct pc_intersections *found, const struct pc_mesh *mesh,
                           const bool *has_moved)
{
    pc_triangle_tree_find_pairs(&found->tree, mesh->positions, has_moved);
    found->count = 0;
    for (int i = 0; i < found->tree.pair_count; i++) {
        int s = found->tree.pairs[i][0], t = found->tree.pairs[i][1];
        if (is_beside(found, mesh, s, t) || is_beside(found, mesh, t, s))
            continue;
        pierce(found, mesh, s, t);
        pierce(found, mesh, t, s);
    }
}
