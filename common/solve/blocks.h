/* A sparse positive definite system of 6 x 6 blocks: one row of blocks for each rigid motion.
 * CHOLMOD orders and analyses it once. The numbers are then factorised here, a block at a time,
 * because this runs many times a frame and CHOLMOD's entry-by-entry code cannot use vectors. */
#pragma once

#include "base/error.h"
#include "base/machine.h"
#include "math/csr.h"

enum { PC_BLOCK = 6, PC_BLOCK_ROW = 8 /* padded to a vector */ };

typedef struct {
    float at[PC_BLOCK][PC_BLOCK_ROW];
} pc_block;

typedef struct {
    float at[PC_BLOCK_ROW];
} pc_block_vector;

struct pc_block_system {
    int size;
    int *order, *step_of;  /* order[step_of[unknown]] == unknown */
    struct pc_csr rows;    /* by step: the steps of the upper triangle's blocks, diagonal first */
    pc_block *blocks;      /* parallel to rows.items */
    struct pc_csr columns; /* by step: its blocks, as places in rows.items, diagonal last */
    int *row_of;           /* parallel to rows.items */
    int *places;           /* by step: scratch */
};

/* `couplings` lists, for each unknown, the others that share a block with it. */
bool pc_block_system_init(struct pc_block_system *system, const struct pc_csr *couplings,
                          struct pc_error *err);
void pc_blocks_free(struct pc_block_system *system);
void pc_block_system_clear(struct pc_block_system *system);

/* Of the blocks (a, b) and (b, a), only one is stored. True if it is the first. */
static inline bool pc_block_is_stored(const struct pc_block_system *system, int a, int b)
{
    return system->step_of[a] <= system->step_of[b];
}

/* Block (a, b), which must be stored and coupled. */
static inline pc_block *pc_block_at(const struct pc_block_system *system, int a, int b)
{
    int index = system->rows.start[system->step_of[a]];
    while (system->rows.items[index] != system->step_of[b])
        index++;
    return &system->blocks[index];
}

/* Replaces the right-hand side by the solution, and the blocks by their factor. */
void pc_block_system_solve(struct pc_block_system *system, pc_block_vector *values);

PC_DECLARE_KERNEL(pc_block_solve_kernel, struct pc_block_system *system, pc_block_vector *values);
