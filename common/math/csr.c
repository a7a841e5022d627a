#include "math/csr.h"

#include "base/memory.h"

void pc_csr_from_keys(struct pc_csr *groups, int group_count, const int *keys, int item_count)
{
    groups->count = group_count;
    int *start = PC_RESERVE(groups->start, group_count + 1);
    PC_RESERVE(groups->items, item_count);
    PC_ZERO(start, group_count + 1);
    for (int i = 0; i < item_count; i++)
        if (keys[i] >= 0)
            start[keys[i]]++;
    for (int g = 0; g < group_count; g++)
        start[g + 1] += start[g];
    for (int i = item_count - 1; i >= 0; i--)
        if (keys[i] >= 0)
            groups->items[--start[keys[i]]] = i;
}

void pc_csr_free(struct pc_csr *groups)
{
    PC_FREE(groups->start, groups->items);
    *groups = (struct pc_csr){0};
}
