/* A supernodal Cholesky factor in floats, for a preconditioner. Neighbouring columns that have the
 * same rows are stored side by side in a supernode, so a substitution reads each row once for four
 * of them. */
#pragma once

#include "base/machine.h"
#include "math/float4.h"

enum { PC_SUPERNODE_WIDTH = 4 };

struct pc_supernode {
    pc_float4
        head[PC_SUPERNODE_WIDTH]; /* its rows on the diagonal, whose own entries are inverted */
    int column, width;
    int first, end; /* its other rows, among the factor's */
};

/* Starts zeroed. */
struct pc_supernodal {
    int size, count;
    int *order; /* unknown order[j] has column j */
    struct pc_supernode *items;
    int *rows;
    pc_float4 *entries, *scratch;
};

/* A lower triangle in compressed sparse columns: each starts with its diagonal, and its rows
 * rise. */
struct pc_csc_factor {
    int size;
    const int *order, *first, *length, *rows;
    const double *entries;
};

void pc_supernodal_build(struct pc_supernodal *supernodal, const struct pc_csc_factor *factor);
void pc_supernodal_free(struct pc_supernodal *supernodal);

/* Solves for four right-hand sides at once. */
void pc_supernodal_solve(struct pc_supernodal *supernodal, const pc_float4 *rhs,
                         pc_float4 *solution);

PC_DECLARE_KERNEL(pc_substitute_kernel, const struct pc_supernodal *supernodal, pc_float4 *values);
