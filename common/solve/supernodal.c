#include "solve/supernodal.h"

#include "base/memory.h"

/* A column's rows below its first are among that row's own column's, so the counts tell. */
static bool continues(const struct pc_csc_factor *factor, int j)
{
    return j + 1 < factor->size && factor->length[j] == factor->length[j + 1] + 1 &&
           factor->rows[factor->first[j] + 1] == j + 1;
}

static float rounded(double entry)
{
    const double negligible = 1e-15; /* and on the way to denormal numbers, which are slow */
    return fabs(entry) > negligible ? (float)entry : 0;
}

static struct pc_supernode add_panel(struct pc_supernodal *panels,
                                     const struct pc_csc_factor *factor, int column, int first)
{
    struct pc_supernode panel = {.column = column, .width = 1, .first = first};
    while (panel.width < PC_SUPERNODE_WIDTH && continues(factor, column + panel.width - 1))
        panel.width++;
    int below = factor->length[column] - panel.width;
    panel.end = first + below;
    PC_RESERVE(panels->rows, panel.end);
    PC_RESERVE(panels->entries, panel.end);
    PC_COPY(&panels->rows[first], &factor->rows[factor->first[column] + panel.width], below);
    PC_ZERO(&panels->entries[first], below);
    for (int k = 0; k < panel.width; k++) {
        const double *entry = &factor->entries[factor->first[column + k]];
        panel.head[k][k] = (float)(1 / *entry++);
        for (int row = k + 1; row < panel.width; row++)
            panel.head[row][k] = rounded(*entry++);
        for (int at = first; at < panel.end; at++)
            panels->entries[at][k] = rounded(*entry++);
    }
    return panel;
}

void pc_supernodal_build(struct pc_supernodal *panels, const struct pc_csc_factor *factor)
{
    panels->size = factor->size;
    panels->count = 0;
    PC_RESERVE(panels->order, factor->size);
    PC_COPY(panels->order, factor->order, factor->size);
    PC_RESERVE(panels->scratch, factor->size);
    for (struct pc_supernode last = {0}; last.column + last.width < factor->size;) {
        last = add_panel(panels, factor, last.column + last.width, last.end);
        PC_RESERVE(panels->items, panels->count + 1);
        panels->items[panels->count++] = last;
    }
}

void pc_supernodal_free(struct pc_supernodal *panels)
{
    PC_FREE(panels->order, panels->items, panels->rows, panels->entries, panels->scratch);
}

void pc_supernodal_solve(struct pc_supernodal *panels, const pc_float4 *right, pc_float4 *solution)
{
    for (int j = 0; j < panels->size; j++)
        panels->scratch[j] = right[panels->order[j]];
    PC_DISPATCH(pc_substitute_kernel)(panels, panels->scratch);
    for (int j = 0; j < panels->size; j++)
        solution[panels->order[j]] = panels->scratch[j];
}
