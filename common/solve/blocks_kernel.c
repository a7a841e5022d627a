/* Cholesky, A = U^T U, by rows of blocks. Step j factorises its diagonal block, divides its row by
 * that, and takes U_ji^T U_jk from each later block (i, k). Every inner loop runs along the padded
 * row of a block, which the compiler makes one vector. */
#include "base/lanes.h"
#include "math/vector.h"
#include "solve/blocks.h"

/* A pivot lost to cancellation is held at this share of its entry. */
static const float LEAST_PIVOT = 1e-6F;

static inline void subtract_row(float *restrict to, const float *restrict from, float factor)
{
#pragma omp simd
    for (int c = 0; c < PC_BLOCK_ROW; c++)
        to[c] -= factor * from[c];
}

/* Leaves the reciprocals of the pivots on the diagonal. */
static void factorise_row(pc_block *row, int count, float *rhs)
{
    float least[PC_BLOCK];
    for (int r = 0; r < PC_BLOCK; r++)
        least[r] = LEAST_PIVOT * row->at[r][r];
    for (int r = 0; r < PC_BLOCK; r++) {
        float inverse = 1 / sqrtf(pc_maxf(row->at[r][r], least[r]));
        rhs[r] *= inverse;
        for (int b = 0; b < count; b++)
#pragma omp simd
            for (int c = 0; c < PC_BLOCK_ROW; c++)
                row[b].at[r][c] *= inverse;
        for (int below = r + 1; below < PC_BLOCK; below++) {
            float factor = row->at[r][below];
            rhs[below] -= factor * rhs[r];
            for (int b = 0; b < count; b++)
                subtract_row(row[b].at[below], row[b].at[r], factor);
        }
        row->at[r][r] = inverse;
    }
}

/* to -= a^T b */
static inline void subtract_product(pc_block *restrict to, const pc_block *a, const pc_block *b)
{
    for (int r = 0; r < PC_BLOCK; r++)
#pragma omp simd
        for (int c = 0; c < PC_BLOCK_ROW; c++)
            to->at[r][c] -= a->at[0][r] * b->at[0][c] + a->at[1][r] * b->at[1][c] +
                            a->at[2][r] * b->at[2][c] + a->at[3][r] * b->at[3][c] +
                            a->at[4][r] * b->at[4][c] + a->at[5][r] * b->at[5][c];
}

void PC_KERNEL(pc_block_solve_kernel)(struct pc_block_system *system, pc_block_vector *values)
{
    const int *start = system->rows.start, *steps = system->rows.items, *order = system->order;
    pc_block *blocks = system->blocks;
    for (int j = 0; j < system->size; j++) {
        float *rhs = values[order[j]].at;
        factorise_row(&blocks[start[j]], start[j + 1] - start[j], rhs);
        for (int i = start[j] + 1; i < start[j + 1]; i++) {
            for (int r = 0; r < PC_BLOCK; r++)
                subtract_row(values[order[steps[i]]].at, blocks[i].at[r], rhs[r]);
            for (int k = i, target = start[steps[i]]; k < start[j + 1]; k++) {
                while (steps[target] != steps[k])
                    target++;
                subtract_product(&blocks[target], &blocks[i], &blocks[k]);
            }
        }
    }

    for (int j = system->size - 1; j >= 0; j--) {
        float *x = values[order[j]].at;
        for (int i = start[j] + 1; i < start[j + 1]; i++)
            for (int c = 0; c < PC_BLOCK; c++)
                for (int r = 0; r < PC_BLOCK; r++)
                    x[r] -= blocks[i].at[r][c] * values[order[steps[i]]].at[c];
        for (int r = PC_BLOCK - 1; r >= 0; r--) {
            for (int c = r + 1; c < PC_BLOCK; c++)
                x[r] -= blocks[start[j]].at[r][c] * x[c];
            x[r] *= blocks[start[j]].at[r][r];
        }
    }
}
