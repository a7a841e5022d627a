#include "mesh/intersections.h"

#include <float.h>

#include "base/memory.h"
#include "mesh/morton.h"

enum { LEAF_SIZE = 16, GROUPS = LEAF_SIZE / 4 };

struct bounds {
    pc_float4 low, high;
};

/* A leaf is cluster `index`. Otherwise the children are `index` and the next, after their parent.
 */
struct pc_intersection_node {
    struct bounds positions, normals;
    int index;
    bool is_leaf, has_moved;
};

/* Once a leaf comes near another, its boxes and normals are packed axis by axis, so that one
 * triangle is tested against four. */
struct pc_intersection_leaf {
    int count;
    const int *triangles;
    unsigned moved; /* a bit for each */
    bool is_packed;
    struct group {
        pc_float4 low[3], high[3], normal[3];
    } groups[GROUPS];
};

struct search {
    struct pc_intersections *found;
    const struct pc_mesh *mesh;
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
    return has_moved[corner[0]] || has_moved[corner[1]] || has_moved[corner[2]];
}

static void split_node(struct pc_intersections *found, const uint64_t *keys, int node, int first,
                       int end)
{
    bool is_leaf = found->nodes[node].is_leaf = end - first == 1;
    int index = found->nodes[node].index = is_leaf ? (int)(uint32_t)keys[first] : found->node_count;
    if (is_leaf)
        return;
    int split = pc_morton_split(keys, first, end);
    found->node_count += 2;
    split_node(found, keys, index, first, split);
    split_node(found, keys, index + 1, split, end);
}

static void build_tree(struct pc_intersections *found, const struct pc_mesh *mesh)
{
    int count = found->clusters.triangles.count;
    for (int k = 0; k < count; k++)
        found->centres[k] =
            mesh->positions[mesh->triangles[found->leaves[k].triangles[0]].corner[0]];
    uint64_t *keys = pc_morton_keys(found->centres, count);
    found->node_count = count > 0;
    if (count > 0)
        split_node(found, keys, 0, 0, count);
    free(keys);
}

static void fit_leaf(const struct search *search, struct pc_intersection_node *node)
{
    const struct pc_mesh *mesh = search->mesh;
    struct pc_intersection_leaf *leaf = &search->found->leaves[node->index];
    leaf->moved = search->has_moved ? 0 : ~0U;
    for (int i = 0; search->has_moved && i < leaf->count; i++)
        leaf->moved |= (unsigned)triangle_has_moved(search, leaf->triangles[i]) << i;
    node->has_moved = leaf->moved != 0;
    if (!node->has_moved)
        return;
    const pc_float4 far = {INFINITY, INFINITY, INFINITY, 0};
    struct bounds positions = {far, -far}, normals = positions;
    for (int i = 0; i < leaf->count; i++) {
        int t = leaf->triangles[i];
        pc_float4 normal =
            pc_float4_of(pc_unit(pc_triangle_normal(mesh->positions, mesh->triangles[t])));
        positions = join(positions, triangle_bounds(mesh, t));
        normals = join(normals, (struct bounds){normal, normal});
        search->found->normals[t] = normal;
    }
    node->positions = positions;
    node->normals = normals;
    leaf->is_packed = false;
}

static const struct pc_intersection_leaf *packed_leaf(const struct search *search, int cluster)
{
    struct pc_intersection_leaf *leaf = &search->found->leaves[cluster];
    for (int i = 0; !leaf->is_packed && i < leaf->count; i++) {
        struct bounds bounds = triangle_bounds(search->mesh, leaf->triangles[i]);
        struct group *group = &leaf->groups[i / 4];
        for (int axis = 0; axis < 3; axis++) {
            group->low[axis][i % 4] = bounds.low[axis];
            group->high[axis][i % 4] = bounds.high[axis];
            group->normal[axis][i % 4] = search->found->normals[leaf->triangles[i]][axis];
        }
    }
    leaf->is_packed = true;
    return leaf;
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

/* A bit for each of a leaf's triangles whose box overlaps this one. */
static inline unsigned overlapping(const struct pc_intersection_leaf *leaf, struct bounds box)
{
    unsigned bits = 0;
    for (int g = 0; g < GROUPS; g++) {
        pc_int4 is_apart = {0};
        for (int axis = 0; axis < 3; axis++)
            is_apart |= (leaf->groups[g].low[axis] > box.high[axis]) |
                        (leaf->groups[g].high[axis] < box.low[axis]);
        bits |= pc_int4_bits(~is_apart) << 4 * g;
    }
    return bits & ((1U << leaf->count) - 1);
}

/* And for each whose normal has at most that cosine with this one. */
static inline unsigned facing(const struct pc_intersection_leaf *leaf, pc_float4 normal,
                              float max_cosine)
{
    unsigned bits = 0;
    for (int g = 0; g < GROUPS; g++) {
        const pc_float4 *own = leaf->groups[g].normal;
        bits |=
            pc_int4_bits(own[0] * normal[0] + own[1] * normal[1] + own[2] * normal[2] <= max_cosine)
            << 4 * g;
    }
    return bits;
}

static void search_leaves(const struct search *search, const struct pc_intersection_node *first,
                          const struct pc_intersection_node *second)
{
    const struct pc_intersections *found = search->found;
    if (found->filter.skips_nearby &&
        pc_clusters_touch(&found->clusters, first->index, second->index))
        return;
    const pc_triangle *triangles = search->mesh->triangles;
    const struct pc_intersection_leaf *a = packed_leaf(search, first->index),
                                      *b = packed_leaf(search, second->index);
    for (unsigned own = overlapping(a, second->positions); own; own &= own - 1) {
        int i = __builtin_ctz(own);
        const struct group *group = &a->groups[i / 4];
        struct bounds box = {{group->low[0][i % 4], group->low[1][i % 4], group->low[2][i % 4]},
                             {group->high[0][i % 4], group->high[1][i % 4], group->high[2][i % 4]}};
        unsigned bits = overlapping(b, box) &
                        facing(b, found->normals[a->triangles[i]], found->filter.max_cosine);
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
           (least_dot(a->normals, b->normals) <= search->found->filter.max_cosine);
}

static void search_nodes(const struct search *search, const struct pc_intersection_node *a,
                         const struct pc_intersection_node *b)
{
    if (a->is_leaf && b->is_leaf) {
        search_leaves(search, a, b);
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

void pc_intersections_prepare(struct pc_intersections *found, const struct pc_mesh *mesh,
                              struct pc_intersection_filter filter)
{
    const struct pc_csr *triangles = &found->clusters.triangles;
    found->filter = filter;
    pc_find_clusters(&found->clusters, mesh, LEAF_SIZE);
    PC_RESERVE(found->normals, mesh->triangle_count);
    PC_RESERVE(found->leaves, triangles->count);
    PC_RESERVE(found->centres, triangles->count);
    PC_RESERVE(found->nodes, 2 * (size_t)triangles->count);
    for (int k = 0; k < triangles->count; k++)
        found->leaves[k] =
            (struct pc_intersection_leaf){.count = pc_csr_row_size(triangles, k),
                                          .triangles = &triangles->items[triangles->start[k]]};
}

void pc_intersections_free(struct pc_intersections *found)
{
    pc_clusters_free(&found->clusters);
    PC_FREE(found->items, found->normals, found->nodes, found->leaves, found->centres);
    *found = (struct pc_intersections){0};
}

void pc_find_intersections(struct pc_intersections *found, const struct pc_mesh *mesh,
                           const bool *has_moved)
{
    const struct search search = {found, mesh, has_moved};
    found->count = 0;
    if (!has_moved)
        build_tree(found, mesh);
    fit_tree(&search);
    if (found->node_count > 0)
        search_nodes(&search, found->nodes, found->nodes);
}
