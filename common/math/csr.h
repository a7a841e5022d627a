/* Items sorted by a small key, in two arrays: the shape of adjacency lists and spatial bins. */
#pragma once

/* Group g holds items[start[g]] up to, but without, items[start[g + 1]]. */
struct pc_csr {
    int count;
    int *start, *items;
};

/* Puts each i below item_count in group keys[i], in rising order; a negative key leaves it out.
 * `groups` starts zeroed and may be used again. */
void pc_csr_from_keys(struct pc_csr *groups, int group_count, const int *keys, int item_count);
void pc_csr_free(struct pc_csr *groups);

static inline int pc_csr_row_size(const struct pc_csr *groups, int group)
{
    return groups->start[group + 1] - groups->start[group];
}
