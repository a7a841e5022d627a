/* A compressed sparse row (CSR) index: lists of integers, such as adjacency lists or spatial
 * bins. */
#pragma once

/* Row r holds items[start[r]] up to, but without, items[start[r + 1]]. */
struct pc_csr {
    int count;
    int *start, *items;
};

/* A counting sort: puts each i below item_count in row keys[i], in rising order; a negative key
 * leaves it out. `csr` starts zeroed and may be used again. */
void pc_csr_from_keys(struct pc_csr *csr, int row_count, const int *keys, int item_count);
void pc_csr_free(struct pc_csr *csr);

static inline int pc_csr_row_size(const struct pc_csr *csr, int row)
{
    return csr->start[row + 1] - csr->start[row];
}
