#include "math/csr.h"

#include "base/memory.h"

void pc_csr_from_keys(struct pc_csr *csr, int row_count, const int *keys, int item_count)
{
    csr->count = row_count;
    int *start = PC_RESERVE(csr->start, row_count + 1);
    PC_RESERVE(csr->items, item_count);
    PC_ZERO(start, row_count + 1);
    for (int i = 0; i < item_count; i++)
        if (keys[i] >= 0)
            start[keys[i]]++;
    for (int row = 0; row < row_count; row++)
        start[row + 1] += start[row];
    for (int i = item_count - 1; i >= 0; i--)
        if (keys[i] >= 0)
            csr->items[--start[keys[i]]] = i;
}

void pc_csr_free(struct pc_csr *csr)
{
    PC_FREE(csr->start, csr->items);
    *csr = (struct pc_csr){0};
}
