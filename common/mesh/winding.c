/* A ray goes from each point along +z, and the triangles that it crosses count by the way they
 * face. The points are binned in x and y, so a triangle meets only a few. */
#include "mesh/winding.h"

#include "base/memory.h"
#include "math/csr.h"

/* Whether the point is left of the edge, seen from +z. A point on it is left of just one of its
 * two directions, so a ray through an edge crosses one triangle. */
static bool is_left(const pc_vec3 *positions, int from, int to, pc_vec3 point)
{
    pc_vec3 a = positions[pc_min(from, to)], b = positions[pc_max(from, to)];
    return (pc_cross(pc_sub(b, a), pc_sub(point, a)).z > 0) == (from < to);
}

static int crossing(const pc_vec3 *positions, pc_triangle triangle, pc_vec3 point)
{
    int left = 0;
    for (int c = 0; c < 3; c++)
        left += is_left(positions, triangle.corner[c], triangle.corner[(c + 1) % 3], point);
    if (left % 3 != 0)
        return 0;
    int facing = left ? 1 : -1;
    float ahead = pc_dot(pc_triangle_normal(positions, triangle),
                         pc_sub(positions[triangle.corner[0]], point));
    return (float)facing * ahead > 0 ? facing : 0;
}

static int bin_of(float at, float low, float high, int side)
{
    return (int)pc_clampf((at - low) / (high - low) * (float)side, 0, (float)side - 1);
}

void pc_winding_numbers(const struct pc_mesh *mesh, const pc_vec3 *points, int count, int *numbers)
{
    pc_box box = pc_box_of(points, count);
    int side = (int)sqrtf((float)count) + 1;
    for (int i = 0; i < count; i++)
        numbers[i] = bin_of(points[i].y, box.low.y, box.high.y, side) * side +
                     bin_of(points[i].x, box.low.x, box.high.x, side);
    struct pc_csr bins = {0};
    pc_csr_from_keys(&bins, side * side, numbers, count);
    PC_ZERO(numbers, count);
    for (const pc_triangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count; t++) {
        pc_box own = PC_EMPTY_BOX;
        for (int c = 0; c < 3; c++)
            own = pc_box_with(own, mesh->positions[t->corner[c]]);
        int left = bin_of(own.low.x, box.low.x, box.high.x, side);
        int right = bin_of(own.high.x, box.low.x, box.high.x, side);
        int last_row = bin_of(own.high.y, box.low.y, box.high.y, side);
        for (int row = bin_of(own.low.y, box.low.y, box.high.y, side); row <= last_row; row++)
            for (int n = bins.start[row * side + left]; n < bins.start[row * side + right + 1]; n++)
                numbers[bins.items[n]] += crossing(mesh->positions, *t, points[bins.items[n]]);
    }
    pc_csr_free(&bins);
}
