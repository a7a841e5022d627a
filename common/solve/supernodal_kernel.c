/* Substitution with L and then with its transpose. A vector unit gains by loading an entry straight
 * into all four lanes. */
#include "base/lanes.h"
#include "solve/supernodal.h"

static void forwards(const struct pc_supernodal *supernodal, const struct pc_supernode *node,
                     pc_float4 *restrict x)
{
    pc_float4 own[PC_SUPERNODE_WIDTH] = {0};
    for (int k = 0; k < node->width; k++) {
        pc_float4 sum = x[node->column + k];
        for (int before = 0; before < k; before++)
            sum -= node->head[k][before] * own[before];
        x[node->column + k] = own[k] = sum * node->head[k][k];
    }
    const int *rows = supernodal->rows;
    const float *entry = (const float *)&supernodal->entries[node->first];
    for (int at = node->first, end = node->end; at < end; at++, entry += PC_SUPERNODE_WIDTH)
        x[rows[at]] -=
            (entry[0] * own[0] + entry[1] * own[1]) + (entry[2] * own[2] + entry[3] * own[3]);
}

static void backwards(const struct pc_supernodal *supernodal, const struct pc_supernode *node,
                      pc_float4 *restrict x)
{
    pc_float4 sums[PC_SUPERNODE_WIDTH] = {0};
    const int *rows = supernodal->rows;
    const float *entry = (const float *)&supernodal->entries[node->end];
    for (int at = node->end - 1; at >= node->first; at--) {
        entry -= PC_SUPERNODE_WIDTH;
        for (int k = 0; k < PC_SUPERNODE_WIDTH; k++)
            sums[k] += entry[k] * x[rows[at]];
    }
    for (int k = node->width - 1; k >= 0; k--) {
        pc_float4 sum = x[node->column + k] - sums[k];
        for (int after = k + 1; after < node->width; after++)
            sum -= node->head[after][k] * x[node->column + after];
        x[node->column + k] = sum * node->head[k][k];
    }
}

void PC_KERNEL(pc_substitute_kernel)(const struct pc_supernodal *supernodal, pc_float4 *values)
{
    for (int p = 0; p < supernodal->count; p++)
        forwards(supernodal, &supernodal->items[p], values);
    for (int p = supernodal->count - 1; p >= 0; p--)
        backwards(supernodal, &supernodal->items[p], values);
}
