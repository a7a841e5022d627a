#include "base/memory.h"
#include "math/lanes3.h"
#include "mesh/triangle_tree.h"

enum { NORMAL = 3 }; /* its first axis */

static PC_INLINE pc_float4 quarter(const float *lanes, int index)
{
    pc_float4 four;
    memcpy(&four, lanes + 4 * index, sizeof four);
    return four;
}

static PC_INLINE void fit_box(struct pc_tree_node *node)
{
    for (int axis = 0; axis < PC_TREE_AXES; axis++) {
        pc_float4 low = quarter(node->low[axis], 0), high = quarter(node->high[axis], 0);
        for (int i = 1; i < PC_TREE_WIDTH / 4; i++) {
            low = pc_float4_min(low, quarter(node->low[axis], i));
            high = pc_float4_max(high, quarter(node->high[axis], i));
        }
        node->box.low[axis] = pc_float4_least(low);
        node->box.high[axis] = pc_float4_greatest(high);
    }
}

static PC_INLINE void span(struct pc_tree_node *leaf, int axis, int lane, pc_floats a, pc_floats b,
                           pc_floats c)
{
    pc_store(&leaf->low[axis][lane], pc_lanes_min(a, pc_lanes_min(b, c)));
    pc_store(&leaf->high[axis][lane], pc_lanes_max(a, pc_lanes_max(b, c)));
}

static void fit_leaf(struct pc_triangle_tree *tree, int index, const pc_vec3 *positions)
{
    struct pc_tree_node *leaf = &tree->nodes[index];
    for (int lane = 0; lane < PC_TREE_WIDTH; lane += PC_LANES) {
        pc_lanes3 a = pc_gather3(positions, &tree->corners[index][0][lane], 1),
                  b = pc_gather3(positions, &tree->corners[index][1][lane], 1),
                  c = pc_gather3(positions, &tree->corners[index][2][lane], 1);
        pc_lanes3 n = pc_unit3(pc_cross3(pc_sub3(b, a), pc_sub3(c, a)));
        span(leaf, 0, lane, a.x, b.x, c.x);
        span(leaf, 1, lane, a.y, b.y, c.y);
        span(leaf, 2, lane, a.z, b.z, c.z);
        span(leaf, NORMAL, lane, n.x, n.x, n.x);
        span(leaf, NORMAL + 1, lane, n.y, n.y, n.y);
        span(leaf, NORMAL + 2, lane, n.z, n.z, n.z);
    }
    fit_box(leaf);
    for (int i = 0; i < PC_TREE_WIDTH; i++)
        tree->normals[leaf->children[i]] =
            (pc_float4){leaf->low[NORMAL][i], leaf->low[NORMAL + 1][i], leaf->low[NORMAL + 2][i]};
}

static void fit_node(const struct pc_triangle_tree *tree, struct pc_tree_node *node)
{
    node->moved = 0;
    for (int i = 0; i < PC_TREE_WIDTH; i++) {
        const struct pc_tree_node *child = &tree->nodes[node->children[i]];
        node->moved |= (unsigned)(child->moved != 0) << i;
        for (int axis = 0; axis < PC_TREE_AXES; axis++) {
            node->low[axis][i] = child->box.low[axis];
            node->high[axis][i] = child->box.high[axis];
        }
    }
    fit_box(node);
}

static PC_INLINE struct pc_tree_box child_box(const struct pc_tree_node *node, int child)
{
    struct pc_tree_box box;
    for (int axis = 0; axis < PC_TREE_AXES; axis++)
        box.low[axis] = node->low[axis][child], box.high[axis] = node->high[axis][child];
    return box;
}

/* A bit for each child that overlaps the box, and may have a normal at no more than that cosine
 * with one of the box's. */
static PC_INLINE unsigned may_meet(const struct pc_tree_node *node, struct pc_tree_box box,
                                   float max_cosine)
{
    unsigned bits = 0;
    for (int lane = 0; lane < PC_TREE_WIDTH; lane += PC_LANES) {
        pc_floats gap = pc_splat(0), least_dot = pc_splat(0);
        for (int axis = 0; axis < NORMAL; axis++)
            gap = pc_lanes_max(gap, pc_lanes_max(pc_load(&node->low[axis][lane]) - box.high[axis],
                                                 box.low[axis] - pc_load(&node->high[axis][lane])));
        for (int axis = NORMAL; axis < PC_TREE_AXES; axis++) {
            pc_floats low = pc_load(&node->low[axis][lane]),
                      high = pc_load(&node->high[axis][lane]);
            least_dot += pc_lanes_min(pc_lanes_min(low * box.low[axis], low * box.high[axis]),
                                      pc_lanes_min(high * box.low[axis], high * box.high[axis]));
        }
        bits |=
            pc_mask_bits(pc_at_most(gap, pc_splat(0)) & pc_at_most(least_dot, pc_splat(max_cosine)))
            << lane;
    }
    return bits & ((1U << node->count) - 1);
}

/* A bit for each triangle of a leaf that has no vertex of one triangle of another. */
static PC_INLINE unsigned share_no_vertex(const struct pc_triangle_tree *tree, int leaf, int other,
                                          int triangle)
{
    unsigned bits = 0;
    for (int lane = 0; lane < PC_TREE_WIDTH; lane += PC_LANES) {
        pc_floats least = pc_splat(1);
        for (int i = 0; i < 9; i++)
            least =
                pc_lanes_min(least, pc_to_floats(pc_load_ints(&tree->corners[leaf][i / 3][lane]) ^
                                                 tree->corners[other][i % 3][triangle]));
        bits |= pc_mask_bits(pc_less(pc_splat(0), least)) << lane;
    }
    return bits;
}

/* The two nodes are on one level, and may be the same. */
static void search(struct pc_triangle_tree *tree, int first, int second)
{
    const struct pc_tree_node *a = &tree->nodes[first], *b = &tree->nodes[second];
    bool are_leaves = first < tree->leaf_count;
    if (are_leaves && tree->filter.skips_nearby &&
        pc_clusters_touch(&tree->clusters, first, second))
        return;
    if (are_leaves)
        PC_RESERVE(tree->pairs, tree->pair_count + PC_MAX_LANES * PC_MAX_LANES);
    float max_cosine = tree->filter.max_cosine;
    for (unsigned own = may_meet(a, b->box, max_cosine); own; own &= own - 1) {
        int i = __builtin_ctz(own);
        unsigned others = may_meet(b, child_box(a, i), max_cosine);
        others &= a->moved >> i & 1 ? ~0U : b->moved;
        others &= a == b ? (2U << i) - 1 : ~0U;
        if (are_leaves) {
            for (others &= share_no_vertex(tree, second, first, i); others; others &= others - 1) {
                int *pair = tree->pairs[tree->pair_count++];
                pair[0] = a->children[i], pair[1] = b->children[__builtin_ctz(others)];
            }
        }
        for (; others; others &= others - 1)
            search(tree, a->children[i], b->children[__builtin_ctz(others)]);
    }
}

void PC_KERNEL(pc_triangle_pairs_kernel)(struct pc_triangle_tree *tree, const pc_vec3 *positions)
{
    for (int n = 0; n < tree->leaf_count; n++)
        if (tree->nodes[n].moved)
            fit_leaf(tree, n, positions);
    for (int n = tree->leaf_count; n < tree->node_count; n++)
        fit_node(tree, &tree->nodes[n]);
    search(tree, tree->node_count - 1, tree->node_count - 1);
}
