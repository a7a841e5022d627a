/* As-rigid-as-possible (ARAP) parameterisation (Liu and others, 2008). With x_ts side s of triangle
 * t, laid flat on its own, and u the vertices' positions in the plane, it lowers
 *     E = sum over t, s of  w_ts |u_to - u_from - R_t x_ts|^2
 * by local and global steps: each rotation R_t in closed form, then all u from one Laplacian
 * system, whose matrix never changes. The weights are 1 / length rather than cotangents, so the
 * matrix is positive definite whatever the triangles' shapes. It starts from the projection along
 * the mean normal.
 *
 * ARAP may turn triangles over where the surface is crumpled. Their vertices are then moved by
 * projection onto the constraints, which are linear in each, that every area stay well above 0. */
#include "methods/texture/flatten.h"

#include "base/memory.h"
#include "math/key_table.h"
#include "methods/texture/plane.h"
#include "solve/sparse.h"

static const float SHORTEST_SIDE = 0.1F; /* of the mean, for the weights */

/* Shares of a triangle's area. Under the first it is inflated to the second, and if it is under the
 * third after all, it is rejected. */
static const float CRUSHED = 0.2F, AREA_SOUGHT = 0.35F, LEAST_AREA_KEPT = 0.02F;

enum { ROUNDS = 10, UNTANGLINGS = 200, ANGLES = 12 };

struct side {
    int from, to;
    pc_vec2 flat;
    float weight;
};

struct chart {
    const int *triangles;
    int count, vertex_count;
    struct side *sides; /* three for each triangle */
    pc_vec2 *points;
};

static pc_vec2 seen_along(pc_vec3 p, pc_vec3 normal)
{
    normal = pc_length(normal) > 0 ? pc_unit(normal) : (pc_vec3){0, 0, 1};
    pc_vec3 across = pc_unit(pc_perpendicular(normal));
    return (pc_vec2){pc_dot(p, across), pc_dot(p, pc_cross(normal, across))};
}

static void set_up(struct chart *chart, const struct pc_mesh *mesh)
{
    const pc_vec3 *positions = mesh->positions;
    pc_vec3 mean_normal = {0}, origin = positions[mesh->triangles[chart->triangles[0]].corner[0]];
    for (int i = 0; i < chart->count; i++)
        mean_normal = pc_add(mean_normal,
                             pc_triangle_normal(positions, mesh->triangles[chart->triangles[i]]));
    struct pc_key_table numbers = {0};
    pc_key_table_clear(&numbers);
    float mean_side = 0;
    for (int s = 0; s < 3 * chart->count; s++) {
        pc_triangle triangle = mesh->triangles[chart->triangles[s / 3]];
        int from = triangle.corner[s % 3], to = triangle.corner[(s + 1) % 3];
        pc_vec3 along = pc_sub(positions[to], positions[from]);
        struct side *side = &chart->sides[s];
        side->from = pc_key_number(&numbers, (uint64_t)from);
        side->to = pc_key_number(&numbers, (uint64_t)to);
        side->flat = seen_along(along, pc_triangle_normal(positions, triangle));
        mean_side += (side->weight = pc_length(along)) / (float)(3 * chart->count);
        chart->points[side->from] = seen_along(pc_sub(positions[from], origin), mean_normal);
    }
    for (struct side *side = chart->sides; side < chart->sides + 3 * chart->count; side++)
        side->weight = mean_side / pc_maxf(side->weight, SHORTEST_SIDE * mean_side);
    chart->vertex_count = numbers.count;
    pc_key_table_free(&numbers);
}

static pc_vec2 best_rotation(const struct side sides[3], const pc_vec2 *points)
{
    pc_vec2 sum = {0};
    for (const struct side *side = sides; side < sides + 3; side++) {
        pc_vec2 from = points[side->from], to = points[side->to];
        pc_vec2 rotation = pc_rotate_2d((pc_vec2){to.x - from.x, to.y - from.y},
                                        (pc_vec2){side->flat.x, -side->flat.y});
        sum = (pc_vec2){sum.x + side->weight * rotation.x, sum.y + side->weight * rotation.y};
    }
    float length = sqrtf(sum.x * sum.x + sum.y * sum.y);
    return length > 0 ? (pc_vec2){sum.x / length, sum.y / length} : (pc_vec2){1, 0};
}

/* If the system cannot be solved, the projection stands. */
static void solve_arap(struct chart *chart)
{
    const struct side *end = chart->sides + 3 * chart->count;
    struct pc_sparse *laplacian = pc_sparse_new(chart->vertex_count);
    pc_sparse_add(laplacian, 0, 0, 1); /* holds the first vertex at the origin */
    for (const struct side *side = chart->sides; side < end; side++)
        if (side->from != side->to) {
            pc_sparse_add(laplacian, side->from, side->from, side->weight);
            pc_sparse_add(laplacian, side->to, side->to, side->weight);
            pc_sparse_add(laplacian, side->from, side->to, -side->weight);
        }
    struct pc_error failure = {0};
    pc_vec2 *rhs = PC_NEW(pc_vec2, chart->vertex_count);
    for (int left = pc_sparse_factorise(laplacian, &failure) ? ROUNDS : 0; left > 0; left--) {
        PC_ZERO(rhs, chart->vertex_count);
        for (const struct side *first = chart->sides; first < end; first += 3) {
            pc_vec2 rotation = best_rotation(first, chart->points);
            for (const struct side *side = first; side < first + 3; side++) {
                pc_vec2 wanted = pc_rotate_2d(side->flat, rotation);
                rhs[side->to].x += side->weight * wanted.x;
                rhs[side->to].y += side->weight * wanted.y;
                rhs[side->from].x -= side->weight * wanted.x;
                rhs[side->from].y -= side->weight * wanted.y;
            }
        }
        pc_sparse_solve(laplacian, &rhs->x, 2);
        PC_COPY(chart->points, rhs, chart->vertex_count);
    }
    pc_sparse_free(laplacian);
    free(rhs);
}

/* One step along the gradient of the triangle's area. False if it needs none. */
static bool inflate(const struct side sides[3], pc_vec2 *points)
{
    float whole = pc_doubled_area((pc_vec2){0}, sides[0].flat, sides[1].flat);
    pc_vec2 p[] = {points[sides[0].from], points[sides[1].from], points[sides[2].from]}, ways[3];
    float area = pc_doubled_area(p[0], p[1], p[2]), squares = 0;
    if (!(area < CRUSHED * whole))
        return false;
    for (int c = 0; c < 3; c++) {
        pc_vec2 next = p[(c + 1) % 3], last = p[(c + 2) % 3];
        ways[c] = (pc_vec2){next.y - last.y, last.x - next.x};
        squares += pc_square(ways[c].x) + pc_square(ways[c].y);
    }
    float step = (AREA_SOUGHT * whole - area) / pc_maxf(squares, whole);
    for (int c = 0; c < 3 && isfinite(step); c++)
        points[sides[c].from] = (pc_vec2){p[c].x + step * ways[c].x, p[c].y + step * ways[c].y};
    return true;
}

static void untangle(struct chart *chart)
{
    bool has_moved = true;
    for (int sweep = 0; sweep < UNTANGLINGS && has_moved; sweep++) {
        has_moved = false;
        for (int i = 0; i < chart->count; i++)
            has_moved |= inflate(&chart->sides[3 * i], chart->points);
    }
}

static void fit_smallest_box(const struct chart *chart, pc_vec2 *uvs)
{
    pc_vec2 best = {1, 0};
    float least_area = INFINITY;
    for (int k = 0; k < ANGLES; k++) {
        float angle = PC_PI / 2 * (float)k / ANGLES;
        pc_vec2 rotation = {cosf(angle), sinf(angle)};
        pc_box box = PC_EMPTY_BOX;
        for (int v = 0; v < chart->vertex_count; v++) {
            pc_vec2 p = pc_rotate_2d(chart->points[v], rotation);
            box = pc_box_with(box, (pc_vec3){p.x, p.y, 0});
        }
        float area = (box.high.x - box.low.x) * (box.high.y - box.low.y);
        if (area < least_area) {
            least_area = area;
            best = rotation;
        }
    }
    for (int s = 0; s < 3 * chart->count; s++)
        uvs[3 * chart->triangles[s / 3] + s % 3] =
            pc_rotate_2d(chart->points[chart->sides[s].from], best);
}

/* The separating axis test: true if `other` lies wholly outside one side of the anticlockwise
 * triangle. */
static bool separates(const pc_vec2 triangle[3], const pc_vec2 other[3])
{
    for (int s = 0; s < 3; s++) {
        pc_vec2 from = triangle[s], to = triangle[(s + 1) % 3];
        if (pc_doubled_area(from, to, other[0]) <= 0 && pc_doubled_area(from, to, other[1]) <= 0 &&
            pc_doubled_area(from, to, other[2]) <= 0)
            return true;
    }
    return false;
}

/* Each triangle is tried against those accepted before it, which wait in the bins of a grid. */
static void reject_faults(const struct chart *chart, const struct pc_mesh *mesh, bool *rejected)
{
    struct entry {
        int triangle, next; /* entries count from 1 */
    } *entries = NULL;
    pc_box whole = pc_chart_box(mesh->uvs, chart->triangles, chart->count, (pc_vec2){1, 0});
    int side = (int)sqrtf((float)chart->count / 2) + 1, entry_count = 1;
    int *bins = PC_NEW(int, side *side);
    float last = (float)side - 1, per_x = (float)side / (whole.high.x - whole.low.x),
          per_y = (float)side / (whole.high.y - whole.low.y);
    for (int i = 0; i < chart->count; i++) {
        int t = chart->triangles[i];
        const pc_vec2 *own = &mesh->uvs[3 * t];
        float area = pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t]));
        if ((rejected[t] = !(pc_doubled_area(own[0], own[1], own[2]) > LEAST_AREA_KEPT * area)))
            continue;
        pc_box box = pc_plane_box(own);
        int left = (int)pc_clampf((box.low.x - whole.low.x) * per_x, 0, last),
            right = (int)pc_clampf((box.high.x - whole.low.x) * per_x, 0, last),
            bottom = (int)pc_clampf((box.low.y - whole.low.y) * per_y, 0, last),
            top = (int)pc_clampf((box.high.y - whole.low.y) * per_y, 0, last);
        PC_RESERVE(entries, entry_count + (right - left + 1) * (top - bottom + 1));
        for (int y = bottom; y <= top; y++)
            for (int *bin = &bins[y * side + left]; bin <= &bins[y * side + right]; bin++) {
                for (int e = *bin; e && !rejected[t]; e = entries[e].next) {
                    const pc_vec2 *other = &mesh->uvs[3 * entries[e].triangle];
                    rejected[t] = !rejected[entries[e].triangle] && !separates(own, other) &&
                                  !separates(other, own);
                }
                entries[entry_count] = (struct entry){t, *bin};
                *bin = entry_count++;
            }
    }
    PC_FREE(entries, bins);
}

static float mean_stretch(const struct chart *chart)
{
    float change = 0, total = 0;
    for (const struct side *side = chart->sides; side < chart->sides + 3 * chart->count; side++) {
        pc_vec2 from = chart->points[side->from], to = chart->points[side->to];
        float length = sqrtf(pc_square(side->flat.x) + pc_square(side->flat.y));
        change += fabsf(sqrtf(pc_square(to.x - from.x) + pc_square(to.y - from.y)) - length);
        total += length;
    }
    return total > 0 ? change / total : 0;
}

float pc_flatten_chart(struct pc_mesh *mesh, const int *triangles, int count, bool *rejected)
{
    struct chart chart = {triangles, count, .sides = PC_NEW(struct side, 3 * count),
                          .points = PC_NEW(pc_vec2, 3 * count)};
    set_up(&chart, mesh);
    if (count > 1) {
        solve_arap(&chart);
        untangle(&chart);
    }
    fit_smallest_box(&chart, mesh->uvs);
    if (count > 1)
        reject_faults(&chart, mesh, rejected);
    else
        rejected[triangles[0]] = false;
    float stretch = mean_stretch(&chart);
    PC_FREE(chart.sides, chart.points);
    return stretch;
}
