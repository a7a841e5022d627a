/* Substitution with L and then with its transpose. A vector unit gains by loading an entry straight
 * into all four lanes. */
#include "base/lanes.h"
#include "solve/supernodal.h"

static void forwards(const struct pc_supernodal *panels, const struct pc_supernode *panel,
                     pc_float4 *restrict x)
{
    pc_float4 own[PC_SUPERNODE_WIDTH] = {0};
    for (int k = 0; k < panel->width; k++) {
        pc_float4 sum = x[panel->column + k];
        for (int before = 0; before < k; before++)
            sum -= panel->head[k][before] * own[before];
        x[panel->column + k] = own[k] = sum * panel->head[k][k];
    }
    const int *rows = panels->rows;
    const float *entry = (const float *)&panels->entries[panel->first];
    for (int at = panel->first, end = panel->end; at < end; at++, entry += PC_SUPERNODE_WIDTH)
        x[rows[at]] -=
            (entry[0] * own[0] + entry[1] * own[1]) + (entry[2] * own[2] + entry[3] * own[3]);
}

static void backwards(const struct pc_supernodal *panels, const struct pc_supernode *panel,
                      pc_float4 *restrict x)
{
    pc_float4 sums[PC_SUPERNODE_WIDTH] = {0};
    const int *rows = panels->rows;
    const float *entry = (const float *)&panels->entries[panel->end];
    for (int at = panel->end - 1; at >= panel->first; at--) {
        entry -= PC_SUPERNODE_WIDTH;
        for (int k = 0; k < PC_SUPERNODE_WIDTH; k++)
            sums[k] += entry[k] * x[rows[at]];
    }
    for (int k = panel->width - 1; k >= 0; k--) {
        pc_float4 sum = x[panel->column + k] - sums[k];
        for (int after = k + 1; after < panel->width; after++)
            sum -= panel->head[after][k] * x[panel->column + after];
        x[panel->column + k] = sum * panel->head[k][k];
    }
}

void PC_KERNEL(pc_substitute_kernel)(const struct pc_supernodal *panels, pc_float4 *values)
{
    for (int p = 0; p < panels->count; p++)
        forwards(panels, &panels->items[p], values);
    for (int p = panels->count - 1; p >= 0; p--)
        backwards(panels, &panels->items[p], values);
}
