/* A sparse Cholesky factor in floats, for a preconditioner. Neighbouring columns that have the same
 * rows stand side by side in panels, so a substitution reads each row once for four of them. */
#pragma once

#include "base/machine.h"
#include "math/quad.h"

enum { PC_PANEL_WIDTH = 4 };

struct pc_panel {
    pc_quad head[PC_PANEL_WIDTH]; /* its rows on the diagonal, whose own entries are inverted */
    int column, width;
    int first, end; /* its other rows, among the factor's */
};

/* Starts zeroed. */
struct pc_panels {
    int size, count;
    int *order; /* unknown order[j] has column j */
    struct pc_panel *items;
    int *rows;
    pc_quad *entries, *scratch;
};

/* A lower triangle by columns: each starts with its diagonal, and its rows rise. */
struct pc_columns {
    int size;
    const int *order, *first, *length, *rows;
    const double *entries;
};

void pc_panels_build(struct pc_panels *panels, const struct pc_columns *factor);
void pc_panels_free(struct pc_panels *panels);

/* Solves for four right-hand sides at once. */
void pc_panels_solve(struct pc_panels *panels, const pc_quad *right, pc_quad *solution);

PC_DECLARE_KERNEL(pc_substitute_kernel, const struct pc_panels *panels, pc_quad *values);
