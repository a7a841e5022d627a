#include "solve/supernodal.h"

#include "base/memory.h"

/* Whether columns j and j + 1 have the same rows below them. In a Cholesky factor, a column's rows
 * are among those of its parent in the elimination tree, so it is enough to count them. */
static bool joins_next(const struct pc_csc_factor *factor, int j)
{
    return j + 1 < factor->size && factor->length[j] == factor->length[j + 1] + 1 &&
           factor->rows[factor->first[j] + 1] == j + 1;
}

static float rounded(double entry)
{
    const double negligible = 1e-15; /* and on the way to denormal numbers, which are slow */
    return fabs(entry) > negligible ? (float)entry : 0;
}

static struct pc_supernode add_supernode(struct pc_supernodal *supernodal,
                                         const struct pc_csc_factor *factor, int column, int first)
{
    struct pc_supernode node = {.column = column, .width = 1, .first = first};
    while (node.width < PC_SUPERNODE_WIDTH && joins_next(factor, column + node.width - 1))
        node.width++;
    int below = factor->length[column] - node.width;
    node.end = first + below;
    PC_RESERVE(supernodal->rows, node.end);
    PC_RESERVE(supernodal->entries, node.end);
    PC_COPY(&supernodal->rows[first], &factor->rows[factor->first[column] + node.width], below);
    PC_ZERO(&supernodal->entries[first], below);
    for (int k = 0; k < node.width; k++) {
        const double *entry = &factor->entries[factor->first[column + k]];
        node.head[k][k] = (float)(1 / *entry++);
        for (int row = k + 1; row < node.width; row++)
            node.head[row][k] = rounded(*entry++);
        for (int at = first; at < node.end; at++)
            supernodal->entries[at][k] = rounded(*entry++);
    }
    return node;
}

void pc_supernodal_build(struct pc_supernodal *supernodal, const struct pc_csc_factor *factor)
{
    supernodal->size = factor->size;
    supernodal->count = 0;
    PC_RESERVE(supernodal->order, factor->size);
    PC_COPY(supernodal->order, factor->order, factor->size);
    PC_RESERVE(supernodal->scratch, factor->size);
    for (struct pc_supernode last = {0}; last.column + last.width < factor->size;) {
        last = add_supernode(supernodal, factor, last.column + last.width, last.end);
        PC_RESERVE(supernodal->items, supernodal->count + 1);
        supernodal->items[supernodal->count++] = last;
    }
}

void pc_supernodal_free(struct pc_supernodal *supernodal)
{
    PC_FREE(supernodal->order, supernodal->items, supernodal->rows, supernodal->entries,
            supernodal->scratch);
}

void pc_supernodal_solve(struct pc_supernodal *supernodal, const pc_float4 *rhs,
                         pc_float4 *solution)
{
    for (int j = 0; j < supernodal->size; j++)
        supernodal->scratch[j] = rhs[supernodal->order[j]];
    PC_DISPATCH(pc_substitute_kernel)(supernodal, supernodal->scratch);
    for (int j = 0; j < supernodal->size; j++)
        solution[supernodal->order[j]] = supernodal->scratch[j];
}
