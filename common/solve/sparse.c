#include "solve/sparse.h"

#include <cholmod.h>

#include "base/memory.h"
#include "math/vector.h"

struct pc_sparse {
    int size, entry_count, room;
    int *rows, *columns;
    double *values, *rhs;
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution, *scratch[2];
};

struct pc_sparse *pc_sparse_new(int size)
{
    struct pc_sparse *matrix = PC_NEW(struct pc_sparse, 1);
    matrix->size = size;
    cholmod_start(&matrix->common);
    matrix->common.print = 0;
    /* The supernodal method rounds as the installed BLAS does, which varies with its threads. */
    matrix->common.supernodal = CHOLMOD_SIMPLICIAL;
    matrix->common.final_ll = true; /* unlike LDL', it notices a negative pivot */
    return matrix;
}

void pc_sparse_free(struct pc_sparse *matrix)
{
    if (!matrix)
        return;
    cholmod_free_factor(&matrix->factor, &matrix->common);
    cholmod_free_dense(&matrix->solution, &matrix->common);
    cholmod_free_dense(&matrix->scratch[0], &matrix->common);
    cholmod_free_dense(&matrix->scratch[1], &matrix->common);
    cholmod_finish(&matrix->common);
    PC_FREE(matrix->rows, matrix->columns, matrix->values, matrix->rhs, matrix);
}

void pc_sparse_add(struct pc_sparse *matrix, int row, int column, double value)
{
    int at = matrix->entry_count++;
    if (at == matrix->room) {
        matrix->room += at / 2 + 64;
        PC_RESERVE(matrix->rows, matrix->room);
        PC_RESERVE(matrix->columns, matrix->room);
        PC_RESERVE(matrix->values, matrix->room);
    }
    matrix->rows[at] = pc_min(row, column);
    matrix->columns[at] = pc_max(row, column);
    matrix->values[at] = value;
}

bool pc_sparse_factorise(struct pc_sparse *matrix, struct pc_error *err)
{
    cholmod_triplet entries = {
        .nrow = (size_t)matrix->size,
        .ncol = (size_t)matrix->size,
        .nzmax = (size_t)matrix->entry_count,
        .nnz = (size_t)matrix->entry_count,
        .i = matrix->rows,
        .j = matrix->columns,
        .x = matrix->values,
        .stype = 1,
        .itype = CHOLMOD_INT,
        .xtype = CHOLMOD_REAL,
        .dtype = CHOLMOD_DOUBLE,
    };
    cholmod_sparse *upper = cholmod_triplet_to_sparse(&entries, 0, &matrix->common);
    if (upper && !matrix->factor)
        matrix->factor = cholmod_analyze(upper, &matrix->common);
    if (upper && matrix->factor)
        cholmod_factorize(upper, matrix->factor, &matrix->common);
    int status = matrix->common.status;
    cholmod_free_sparse(&upper, &matrix->common);
    matrix->entry_count = 0;
    if (status == CHOLMOD_NOT_POSDEF)
        return pc_fail(err, "a system of %d unknowns is not positive definite", matrix->size);
    return status >= CHOLMOD_OK ||
           pc_fail(err, "a system of %d unknowns is too large to factorise", matrix->size);
}

void pc_sparse_solve(struct pc_sparse *matrix, float *values, int width)
{
    size_t size = (size_t)matrix->size, columns = (size_t)width;
    double *rhs = PC_RESERVE(matrix->rhs, size * columns);
    for (size_t i = 0; i < size; i++)
        for (size_t c = 0; c < columns; c++)
            rhs[c * size + i] = values[i * columns + c];
    cholmod_dense dense = {
        .nrow = size,
        .ncol = columns,
        .nzmax = size * columns,
        .d = size,
        .x = rhs,
        .xtype = CHOLMOD_REAL,
        .dtype = CHOLMOD_DOUBLE,
    };
    if (!cholmod_solve2(CHOLMOD_A, matrix->factor, &dense, NULL, &matrix->solution, NULL,
                        &matrix->scratch[0], &matrix->scratch[1], &matrix->common))
        pc_out_of_memory();
    const double *solution = matrix->solution->x;
    for (size_t i = 0; i < size; i++)
        for (size_t c = 0; c < columns; c++)
            values[i * columns + c] = (float)solution[c * size + i];
}

void pc_sparse_supernodal(const struct pc_sparse *matrix, struct pc_supernodal *supernodal)
{
    const cholmod_factor *factor = matrix->factor;
    pc_supernodal_build(supernodal, &(struct pc_csc_factor){matrix->size, factor->Perm, factor->p,
                                                            factor->nz, factor->i, factor->x});
}

void pc_sparse_structure(const struct pc_sparse *matrix, int *order, struct pc_csr *columns)
{
    const cholmod_factor *factor = matrix->factor;
    const int *first = factor->p, *length = factor->nz, *rows = factor->i;
    PC_COPY(order, factor->Perm, matrix->size);
    columns->count = matrix->size;
    int *start = PC_RESERVE(columns->start, matrix->size + 1);
    start[0] = 0;
    for (int j = 0; j < matrix->size; j++) {
        start[j + 1] = start[j] + length[j];
        PC_RESERVE(columns->items, start[j + 1]);
        PC_COPY(&columns->items[start[j]], &rows[first[j]], length[j]);
    }
}
