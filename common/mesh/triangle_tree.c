#include "mesh/triangle_tree.h"

#include "base/memory.h"
#include "mesh/morton.h"

void pc_triangle_tree_prepare(struct pc_triangle_tree *tree, const struct pc_mesh *mesh,
                              struct pc_intersection_filter filter)
{
    const struct pc_csr *triangles = &tree->clusters.triangles;
    pc_find_clusters(&tree->clusters, mesh, PC_TREE_WIDTH);
    tree->filter = filter;
    tree->leaf_count = tree->node_count = triangles->count;
    for (int level = tree->leaf_count; level > 1; tree->node_count += level)
        level = (level + PC_TREE_WIDTH - 1) / PC_TREE_WIDTH;
    PC_RESERVE(tree->nodes, tree->node_count);
    PC_RESERVE(tree->corners, tree->leaf_count);
    PC_RESERVE(tree->centres, tree->leaf_count);
    PC_RESERVE(tree->normals, mesh->triangle_count);
    for (int k = 0; k < tree->leaf_count; k++) {
        struct pc_tree_node *leaf = &tree->nodes[k];
        leaf->count = pc_csr_row_size(triangles, k);
        for (int i = 0; i < PC_TREE_WIDTH; i++) {
            leaf->children[i] = triangles->items[triangles->start[k] + pc_min(i, leaf->count - 1)];
            for (int c = 0; c < 3; c++)
                tree->corners[k][c][i] = mesh->triangles[leaf->children[i]].corner[c];
        }
    }
}

void pc_triangle_tree_free(struct pc_triangle_tree *tree)
{
    pc_clusters_free(&tree->clusters);
    PC_FREE(tree->nodes, tree->corners, tree->centres, tree->normals, tree->pairs);
}

/* Each node takes the next run of the level below, and the leaves go in Morton order. */
static void group_leaves(struct pc_triangle_tree *tree, const pc_vec3 *positions)
{
    for (int k = 0; k < tree->leaf_count; k++)
        tree->centres[k] = positions[tree->corners[k][0][0]];
    uint64_t *keys = pc_morton_keys(tree->centres, tree->leaf_count);
    for (int n = tree->leaf_count, next = 0, level_end = n; n < tree->node_count; n++) {
        struct pc_tree_node *node = &tree->nodes[n];
        level_end = next == level_end ? n : level_end;
        node->count = pc_min(level_end - next, PC_TREE_WIDTH);
        for (int i = 0; i < PC_TREE_WIDTH; i++) {
            int child = next + pc_min(i, node->count - 1);
            node->children[i] = child < tree->leaf_count ? (int)(uint32_t)keys[child] : child;
        }
        next += node->count;
    }
    free(keys);
}

static unsigned moved_triangles(const struct pc_triangle_tree *tree, int leaf,
                                const bool *has_moved)
{
    int32_t(*corners)[PC_TREE_WIDTH] = tree->corners[leaf];
    unsigned bits = 0;
    for (int i = 0; i < PC_TREE_WIDTH; i++)
        bits |= (unsigned)(has_moved[corners[0][i]] | has_moved[corners[1][i]] |
                           has_moved[corners[2][i]])
                << i;
    return bits;
}

void pc_triangle_tree_find_pairs(struct pc_triangle_tree *tree, const pc_vec3 *positions,
                                 const bool *has_moved)
{
    tree->pair_count = 0;
    if (tree->leaf_count == 0)
        return;
    if (!has_moved)
        group_leaves(tree, positions);
    for (int k = 0; k < tree->leaf_count; k++)
        tree->nodes[k].moved = has_moved ? moved_triangles(tree, k, has_moved) : ~0U;
    PC_DISPATCH(pc_triangle_pairs_kernel)(tree, positions);
}
