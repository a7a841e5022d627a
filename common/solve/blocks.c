#include "solve/blocks.h"

#include "base/memory.h"
#include "solve/sparse.h"

static void index_columns(struct pc_block_system *system)
{
    const struct pc_csr *rows = &system->rows;
    pc_csr_from_keys(&system->columns, system->size, rows->items, rows->start[system->size]);
    system->places = PC_NEW(int, system->size);
    system->row_of = PC_NEW(int, rows->start[system->size]);
    for (int step = 0; step < system->size; step++)
        for (int i = rows->start[step]; i < rows->start[step + 1]; i++)
            system->row_of[i] = step;
}

bool pc_block_system_init(struct pc_block_system *system, const struct pc_csr *couplings,
                          struct pc_error *err)
{
    int size = couplings->count;
    *system = (struct pc_block_system){
        .size = size, .order = PC_NEW(int, size), .step_of = PC_NEW(int, size)};

    /* Any positive definite matrix with an entry for each block has the structure that we need. */
    struct pc_sparse *pattern = pc_sparse_new(size);
    for (int a = 0; a < size; a++) {
        pc_sparse_add(pattern, a, a, 2.0 * size);
        for (int i = couplings->start[a]; i < couplings->start[a + 1]; i++)
            pc_sparse_add(pattern, a, couplings->items[i], 0.5);
    }
    bool analysed = pc_sparse_factorise(pattern, err);
    if (analysed) {
        pc_sparse_structure(pattern, system->order, &system->rows);
        for (int step = 0; step < size; step++)
            system->step_of[system->order[step]] = step;
        system->blocks = PC_NEW(pc_block, system->rows.start[size]);
        index_columns(system);
    }
    pc_sparse_free(pattern);
    return analysed;
}

void pc_blocks_free(struct pc_block_system *system)
{
    pc_csr_free(&system->rows);
    pc_csr_free(&system->columns);
    PC_FREE(system->order, system->step_of, system->blocks, system->row_of, system->places);
}

void pc_block_system_clear(struct pc_block_system *system)
{
    PC_ZERO(system->blocks, system->rows.start[system->size]);
}

void pc_block_system_solve(struct pc_block_system *system, pc_block_vector *values)
{
    PC_DISPATCH(pc_block_solve_kernel)(system, values);
}
