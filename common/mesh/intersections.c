#include "mesh/intersections.h"

#include <float.h>

#include "base/memory.h"
#include "mesh/morton.h"

enum { LEAF_SIZE = 8, GROUPS = LEAF_SIZE / 4 };

struct bounds {
    pc_float4 low, high;
};

/* A leaf has triangles. Otherwise the children are `index` and the next, after their parent. */
struct pc_intersection_node {
    struct bounds positions, normals;
    int index;
    bool is_leaf, has_moved;
};

/* The boxes and normals are also held axis by axis, so that one triangle is tested against four. */
struct pc_intersection_leaf {
    int count, triangles[LEAF_SIZE];
    unsigned moved; /* a bit for each */
    struct group {
        pc_float4 low[3], high[3], normal[3];
    } groups[GROUPS];
};

struct search {
    struct pc_intersections *found;
    const struct pc_mesh *mesh;
    float max_cosine;
    const bool *has_moved; /* NULL if all vertices have */
};

static inline struct bounds join(struct bounds a, struct bounds b)
{
    return (struct bounds){pc_float4_min(a.low, b.low), pc_float4_max(a.high, b.high)};
}

static inline bool overlap(struct bounds a, struct bounds b)
{
    return !pc_int4_bits((a.low > b.high) | (b.low > a.high));
}

/* No vector within one box has a smaller dot product with any within the other. */
static inline float least_dot(struct bounds a, struct bounds b)
{
    return pc_float4_sum(pc_float4_min(pc_float4_min(a.low * b.low, a.low * b.high),
                                       pc_float4_min(a.high * b.low, a.high * b.high)));
}

static inline struct bounds triangle_bounds(const struct pc_mesh *mesh, int triangle)
{
    const int *corner = mesh->triangles[triangle].corner;
    pc_float4 a = pc_float4_of(mesh->positions[corner[0]]),
              b = pc_float4_of(mesh->positions[corner[1]]),
              c = pc_float4_of(mesh->positions[corner[2]]);
    return (struct bounds){pc_float4_min(a, pc_float4_min(b, c)),
                           pc_float4_max(a, pc_float4_max(b, c))};
}

static inline bool triangle_has_moved(const struct search *search, int triangle)
{
    const int *corner = search->mesh->triangles[triangle].corner;
    const bool *has_moved = search->has_moved;
    return !has_moved || has_moved[corner[0]] || has_moved[corner[1]] || has_moved[corner[2]];
}

static void split_node(struct pc_intersections *found, const uint64_t *keys, int node, int first,
                       int end)
{
    bool is_leaf = found->nodes[node].is_leaf = end - first <= LEAF_SIZE;
    int index = found->nodes[node].index = is_leaf ? found->leaf_count++ : found->node_count;
    if (is_leaf) {
        struct pc_intersection_leaf *leaf = &PC_RESERVE(found->leaves, found->leaf_count)[index];
        *leaf = (struct pc_intersection_leaf){.count = end - first};
        for (int i = first; i < end; i++)
            leaf->triangles[i - first] = (int)(uint32_t)keys[i];
        return;
    }
    int split = pc_morton_split(keys, first, end);
    found->node_count += 2;
    split_node(found, keys, index, first, split);
    split_node(found, keys, index + 1, split, end);
}

static void build_tree(struct pc_intersections *found, const struct pc_mesh *mesh)
{
    int count = mesh->triangle_count;
    PC_RESERVE(found->centres, count);
    PC_RESERVE(found->normals, count);
    PC_RESERVE(found->nodes, 2 * (size_t)count);
    for (int t = 0; t < count; t++)
        found->centres[t] =
            pc_triangle_blend(mesh->positions, mesh->triangles[t], (pc_vec3){1, 1, 1});
    uint64_t *keys = pc_morton_keys(found->centres, count);
    found->node_count = count > 0;
    found->leaf_count = 0;
    if (count > 0)
        split_node(found, keys, 0, 0, count);
    free(keys);
}

static void fit_leaf(const struct search *search, struct pc_intersection_node *node)
{
    const struct pc_mesh *mesh = search->mesh;
    struct pc_intersection_leaf *leaf = &search->found->leaves[node->index];
    leaf->moved = 0;
    for (int i = 0; i < leaf->count; i++)
        leaf->moved |= (unsigned)triangle_has_moved(search, leaf->triangles[i]) << i;
    node->has_moved = leaf->moved != 0;
    for (int i = 0; node->has_moved && i < leaf->count; i++) {
        int t = leaf->triangles[i];
        pc_float4 normal = search->found->normals[t] =
            pc_float4_of(pc_unit(pc_triangle_normal(mesh->positions, mesh->triangles[t])));
        struct bounds positions = triangle_bounds(mesh, t), normals = {normal, normal};
        node->positions = i ? join(node->positions, positions) : positions;
        node->normals = i ? join(node->normals, normals) : normals;
        struct group *group = &leaf->groups[i / 4];
        for (int axis = 0; axis < 3; axis++) {
            group->low[axis][i % 4] = positions.low[axis];
            group->high[axis][i % 4] = positions.high[axis];
            group->normal[axis][i % 4] = normal[axis];
        }
    }
}

static void fit_tree(const struct search *search)
{
    struct pc_intersection_node *nodes = search->found->nodes;
    for (int n = search->found->node_count - 1; n >= 0; n--) {
        if (nodes[n].is_leaf) {
            fit_leaf(search, &nodes[n]);
            continue;
        }
        const struct pc_intersection_node *left = &nodes[nodes[n].index], *right = left + 1;
        nodes[n].positions = join(left->positions, right->positions);
        nodes[n].normals = join(left->normals, right->normals);
        nodes[n].has_moved = left->has_moved || right->has_moved;
    }
}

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
static void pierce(const struct search *search, int triangle, int pierced)
{
    const struct pc_mesh *mesh = search->mesh;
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
        struct pc_intersections *found = search->found;
        PC_RESERVE(found->items, found->count + 1);
        found->items[found->count++] =
            (struct pc_intersection){triangle, k, pierced, (float)(start / (start - end))};
    }
}

static inline bool are_neighbours(pc_triangle a, pc_triangle b)
{
    bool shares = false;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            shares |= a.corner[i] == b.corner[j];
    return shares;
}

/* A bit for each of a leaf's triangles whose box and normal let it meet one of another leaf's. */
static inline unsigned candidates(const struct pc_intersection_leaf *leaf, const struct group *own,
                                  int lane, float max_cosine)
{
    unsigned bits = 0;
    for (int g = 0; g < GROUPS; g++) {
        const struct group *group = &leaf->groups[g];
        pc_int4 is_apart = {0};
        pc_float4 cosine = {0};
        for (int axis = 0; axis < 3; axis++) {
            is_apart |= (group->low[axis] > own->high[axis][lane]) |
                        (group->high[axis] < own->low[axis][lane]);
            cosine += group->normal[axis] * own->normal[axis][lane];
        }
        bits |= pc_int4_bits(~is_apart & (cosine <= max_cosine)) << 4 * g;
    }
    return bits & ((1U << leaf->count) - 1);
}

static void search_leaves(const struct search *search, const struct pc_intersection_leaf *a,
                          const struct pc_intersection_leaf *b)
{
    const pc_triangle *triangles = search->mesh->triangles;
    for (int i = 0; i < a->count; i++) {
        unsigned bits = candidates(b, &a->groups[i / 4], i % 4, search->max_cosine);
        bits &= a->moved >> i & 1 ? ~0U : b->moved;
        bits &= a == b ? (1U << i) - 1 : ~0U;
        for (; bits; bits &= bits - 1) {
            int s = a->triangles[i], t = b->triangles[__builtin_ctz(bits)];
            if (are_neighbours(triangles[s], triangles[t]))
                continue;
            pierce(search, s, t);
            pierce(search, t, s);
        }
    }
}

static float extent(const struct pc_intersection_node *node)
{
    return node->is_leaf ? -1 : pc_float4_sum(node->positions.high - node->positions.low);
}

static inline bool may_meet(const struct search *search, const struct pc_intersection_node *a,
                            const struct pc_intersection_node *b)
{
    return (a->has_moved | b->has_moved) & overlap(a->positions, b->positions) &
           (least_dot(a->normals, b->normals) <= search->max_cosine);
}

static void search_nodes(const struct search *search, const struct pc_intersection_node *a,
                         const struct pc_intersection_node *b)
{
    if (a->is_leaf && b->is_leaf) {
        search_leaves(search, &search->found->leaves[a->index], &search->found->leaves[b->index]);
        return;
    }
    const struct pc_intersection_node *larger = extent(a) > extent(b) ? a : b;
    const struct pc_intersection_node *children = &search->found->nodes[larger->index];
    for (int i = 0; i < 2; i++) {
        const struct pc_intersection_node *other = a == b ? &children[i] : larger == a ? b : a;
        if (may_meet(search, &children[i], other))
            search_nodes(search, &children[i], other);
    }
    if (a == b && may_meet(search, &children[0], &children[1]))
        search_nodes(search, &children[0], &children[1]);
}

void pc_update_intersections(struct pc_intersections *found, const struct pc_mesh *mesh,
                             float max_cosine, const bool *has_moved)
{
    const struct search search = {found, mesh, max_cosine, has_moved};
    found->count = 0;
    fit_tree(&search);
    if (found->node_count > 0)
        search_nodes(&search, found->nodes, found->nodes);
}

void pc_find_intersections(struct pc_intersections *found, const struct pc_mesh *mesh,
                           float max_cosine)
{
    build_tree(found, mesh);
    pc_update_intersections(found, mesh, max_cosine, NULL);
}

void pc_intersections_free(struct pc_intersections *found)
{
    PC_FREE(found->items, found->normals, found->nodes, found->leaves, found->centres);
    *found = (struct pc_intersections){0};
}
