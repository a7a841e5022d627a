#include "mesh/nearest.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "mesh/morton.h"

enum {
    LEAF_SIZE = 4,
    MAX_DEPTH = 64, /* each level of the tree uses up a bit of the keys */
};

/* A leaf holds `count` items from `first` on. Otherwise the children are `first` and the next. */
struct pc_nearest_node {
    pc_box box;
    int first, count;
};

struct pc_nearest_item {
    pc_vec3 corner[3];
    int number;
};

static struct pc_nearest_item item_of(const struct pc_mesh *mesh, int number)
{
    struct pc_nearest_item item = {.number = number};
    for (int c = 0; c < 3; c++)
        item.corner[c] =
            mesh->positions[mesh->triangle_count ? mesh->triangles[number].corner[c] : number];
    return item;
}

static pc_box build_node(struct pc_nearest *nearest, const uint64_t *keys, int node, int first,
                         int end, int *node_count)
{
    pc_box box = PC_EMPTY_BOX;
    if (end - first <= LEAF_SIZE) {
        for (int i = first; i < end; i++)
            for (int c = 0; c < 3; c++)
                box = pc_box_with(box, nearest->items[i].corner[c]);
        nearest->nodes[node] = (struct pc_nearest_node){box, first, end - first};
        return box;
    }
    int split = pc_morton_split(keys, first, end), child = *node_count;
    *node_count += 2;
    box = build_node(nearest, keys, child, first, split, node_count);
    pc_box other = build_node(nearest, keys, child + 1, split, end, node_count);
    box = pc_box_with(pc_box_with(box, other.low), other.high);
    nearest->nodes[node] = (struct pc_nearest_node){box, child, 0};
    return box;
}

void pc_nearest_build(struct pc_nearest *nearest, const struct pc_mesh *mesh)
{
    int count = mesh->triangle_count ? mesh->triangle_count : mesh->vertex_count, node_count = 1;
    pc_vec3 *centres = PC_NEW(pc_vec3, count);
    for (int i = 0; i < count; i++) {
        struct pc_nearest_item item = item_of(mesh, i);
        centres[i] = pc_add(item.corner[0], pc_add(item.corner[1], item.corner[2]));
    }
    uint64_t *keys = pc_morton_keys(centres, count);
    nearest->mesh = mesh;
    PC_RESERVE(nearest->items, count);
    PC_RESERVE(nearest->nodes, 2 * count + 1);
    for (int i = 0; i < count; i++)
        nearest->items[i] = item_of(mesh, (int)(uint32_t)keys[i]);
    build_node(nearest, keys, 0, 0, count, &node_count);
    PC_FREE(centres, keys);
}

void pc_nearest_free(struct pc_nearest *nearest)
{
    PC_FREE(nearest->nodes, nearest->items);
    *nearest = (struct pc_nearest){0};
}

/* The closest point is a + s u + t v, with u = b - a and v = c - a. The foot of the perpendicular
 * solves the 2 by 2 normal equations; if it falls outside, the best of the three sides wins. With
 * d = point - a, moving e along a side changes the squared distance by e.e - 2 e.d. */
struct pc_surface_point pc_closest_on_triangle(pc_vec3 point, pc_vec3 a, pc_vec3 b, pc_vec3 c)
{
    const float sliver = 1e-6F; /* a squared sine below this is lost in rounding */
    pc_vec3 u = pc_sub(b, a), v = pc_sub(c, a), d = pc_sub(point, a);
    float uu = pc_dot(u, u), uv = pc_dot(u, v), vv = pc_dot(v, v);
    float ud = pc_dot(u, d), vd = pc_dot(v, d);
    float determinant = uu * vv - uv * uv, s = vv * ud - uv * vd, t = uu * vd - uv * ud;
    if (s >= 0 && t >= 0 && s + t <= determinant && determinant > sliver * uu * vv) {
        s /= determinant;
        t /= determinant;
    } else {
        float ww = uu - 2 * uv + vv, wd = vd - ud - uv + uu; /* w = c - b, and from b */
        float on_u = pc_clampf(ud / uu, 0, 1), on_v = pc_clampf(vd / vv, 0, 1);
        float on_w = pc_clampf(wd / ww, 0, 1);
        float by_u = on_u * (on_u * uu - 2 * ud), by_v = on_v * (on_v * vv - 2 * vd);
        float by_w = uu - 2 * ud + on_w * (on_w * ww - 2 * wd);
        bool far_side = by_w < pc_minf(by_u, by_v);
        s = far_side ? 1 - on_w : by_u <= by_v ? on_u : 0;
        t = far_side ? on_w : by_u <= by_v ? 0 : on_v;
    }
    pc_vec3 position = pc_add_scaled(pc_add_scaled(a, u, s), v, t);
    return (struct pc_surface_point){
        0, {1 - s - t, s, t}, position, pc_distance_squared(point, position)};
}

static inline float box_distance_squared(const pc_box *box, pc_vec3 p)
{
    pc_vec3 inside = {pc_clampf(p.x, box->low.x, box->high.x),
                      pc_clampf(p.y, box->low.y, box->high.y),
                      pc_clampf(p.z, box->low.z, box->high.z)};
    return pc_distance_squared(p, inside);
}

static inline void try_item(const struct pc_nearest_item *item, pc_vec3 point,
                            struct pc_surface_point *best)
{
    pc_box box = pc_box_with((pc_box){item->corner[0], item->corner[0]}, item->corner[1]);
    box = pc_box_with(box, item->corner[2]);
    if (box_distance_squared(&box, point) > best->distance_squared)
        return;
    struct pc_surface_point found =
        pc_closest_on_triangle(point, item->corner[0], item->corner[1], item->corner[2]);
    found.item = item->number;
    if (found.distance_squared < best->distance_squared || best->item < 0)
        *best = found;
}

struct pc_surface_point pc_nearest_find(const struct pc_nearest *nearest, pc_vec3 point, int hint)
{
    struct pc_surface_point best = {.item = -1, .distance_squared = INFINITY};
    if (nearest->mesh->vertex_count == 0)
        return best;
    if (hint >= 0) {
        struct pc_nearest_item item = item_of(nearest->mesh, hint);
        try_item(&item, point, &best);
    }
    struct visit {
        int node;
        float distance_squared;
    } stack[MAX_DEPTH + 1], at = {0, 0};
    for (int depth = 0;;) {
        const struct pc_nearest_node *node = &nearest->nodes[at.node];
        if (node->count == 0) {
            struct visit a = {node->first, 0}, b = {node->first + 1, 0};
            a.distance_squared = box_distance_squared(&nearest->nodes[a.node].box, point);
            b.distance_squared = box_distance_squared(&nearest->nodes[b.node].box, point);
            bool a_first = a.distance_squared <= b.distance_squared;
            at = a_first ? a : b;
            stack[depth] = a_first ? b : a;
            depth += stack[depth].distance_squared <= best.distance_squared;
            if (at.distance_squared <= best.distance_squared)
                continue;
        }
        for (int i = 0; i < node->count; i++)
            try_item(&nearest->items[node->first + i], point, &best);
        do {
            if (depth == 0)
                return best;
            at = stack[--depth];
        } while (at.distance_squared > best.distance_squared);
    }
}

static bool intersects_box(const pc_box *box, pc_vec3 from, pc_vec3 direction)
{
    float enters = 0, leaves = 1;
    for (int axis = 0; axis < 3; axis++) {
        float a = pc_component(pc_sub(box->low, from), axis) / pc_component(direction, axis);
        float b = pc_component(pc_sub(box->high, from), axis) / pc_component(direction, axis);
        if (isnan(a) || isnan(b))
            continue; /* it runs along a side */
        enters = pc_maxf(pc_minf(a, b), enters);
        leaves = pc_minf(pc_maxf(a, b), leaves);
    }
    return enters <= leaves;
}

/* Moller-Trumbore: solves from + t direction = a + r u + s v by Cramer's rule. */
static bool intersects_triangle(const struct pc_nearest_item *item, pc_vec3 from, pc_vec3 direction,
                                struct pc_surface_point *hit)
{
    const pc_vec3 *corner = item->corner;
    pc_vec3 u = pc_sub(corner[1], corner[0]), v = pc_sub(corner[2], corner[0]);
    pc_vec3 d = pc_sub(from, corner[0]), direction_v = pc_cross(direction, v), d_u = pc_cross(d, u);
    float determinant = pc_dot(u, direction_v), r = pc_dot(d, direction_v) / determinant;
    float s = pc_dot(direction, d_u) / determinant, t = pc_dot(v, d_u) / determinant;
    if (!(r >= 0 && s >= 0 && r + s <= 1 && t >= 0 && t <= 1))
        return false;
    *hit = (struct pc_surface_point){item->number,
                                     {1 - r - s, r, s},
                                     pc_add_scaled(from, direction, t),
                                     t * t * pc_dot(direction, direction)};
    return true;
}

static struct pc_surface_point cast(const struct pc_nearest *nearest, pc_vec3 from, pc_vec3 to,
                                    bool is_any_enough)
{
    struct pc_surface_point hit = {.item = -1, .distance_squared = INFINITY};
    pc_vec3 direction = pc_sub(to, from);
    int stack[MAX_DEPTH + 2] = {0};
    for (int depth = nearest->mesh->triangle_count > 0; depth > 0;) {
        const struct pc_nearest_node *node = &nearest->nodes[stack[--depth]];
        if (!intersects_box(&node->box, from, direction))
            continue;
        if (node->count == 0) {
            stack[depth++] = node->first;
            stack[depth++] = node->first + 1;
        }
        for (int i = 0; i < node->count; i++) {
            if (!intersects_triangle(&nearest->items[node->first + i], from, direction, &hit))
                continue;
            if (is_any_enough)
                return hit;
            direction = pc_sub(hit.position, from);
        }
    }
    return hit;
}

bool pc_nearest_intersects(const struct pc_nearest *nearest, pc_vec3 from, pc_vec3 to)
{
    return cast(nearest, from, to, true).item >= 0;
}

struct pc_surface_point pc_nearest_cast(const struct pc_nearest *nearest, pc_vec3 from, pc_vec3 to)
{
    return cast(nearest, from, to, false);
}

pc_vec3 pc_surface_normal(const struct pc_mesh *mesh, struct pc_surface_point at)
{
    if (mesh->triangle_count == 0)
        return mesh->normals[at.item];
    return pc_unit(pc_triangle_blend(mesh->normals, mesh->triangles[at.item], at.weights));
}

/* Half of the points, drawn by the golden ratio so as not to follow a scanner's rows, look for the
 * closest of the others. */
float pc_point_spacing(const struct pc_mesh *points, float share)
{
    enum { PROBES = 4096 };
    struct pc_mesh half = {0};
    struct pc_nearest nearest = {0};
    pc_mesh_resize(&half, points->vertex_count, 0);
    pc_vec3 *others = half.positions + points->vertex_count;
    half.vertex_count = 0;
    for (int v = 0; v < points->vertex_count; v++)
        *((uint32_t)v * 0x9e3779b9U >> 31 ? --others : &half.positions[half.vertex_count++]) =
            points->positions[v];
    pc_nearest_build(&nearest, &half);
    float distances[PROBES];
    int other_count = points->vertex_count - half.vertex_count, count = 0;
    for (int i = 0; i < other_count; i += other_count / PROBES + 1)
        distances[count++] = sqrtf(pc_nearest_find(&nearest, others[i], -1).distance_squared);
    pc_nearest_free(&nearest);
    pc_mesh_free(&half);
    return pc_quantile(distances, count, share);
}
