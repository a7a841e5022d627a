/* Cholesky, A = U^T U, by rows of blocks. Step j takes U_ij^T U_ik of each earlier row i from its
 * blocks (j, k), factorises its diagonal block, and divides its row by that. Every inner loop runs
 * along the padded rows of a block. */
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

enum { VECTORS = PC_BLOCK * PC_BLOCK_ROW / PC_LANES }; /* in a block */

/* For the lanes of a block's vector v, the entries of `row` in their columns. */
static PC_INLINE pc_floats by_column(const float row[PC_BLOCK_ROW], int v)
{
#if PC_LANES == 16
    (void)v;
    return _mm512_broadcast_f32x8(_mm256_loadu_ps(row));
#else
    return pc_load(&row[v * PC_LANES % PC_BLOCK_ROW]);
#endif
}

/* The same, at the numbers of their rows. */
static PC_INLINE pc_floats by_row(const float row[PC_BLOCK_ROW], int v)
{
    return pc_select(pc_less(pc_to_floats(pc_lane_numbers()), pc_splat(PC_BLOCK_ROW)),
                     pc_splat(row[v * PC_LANES / PC_BLOCK_ROW]),
                     pc_splat(row[((v + 1) * PC_LANES - 1) / PC_BLOCK_ROW]));
}

/* With a the block at `first`, takes a^T b from its place for each b from there to the row's end.
 */
static PC_INLINE void subtract_products(const struct pc_block_system *system, int first)
{
    const int *steps = system->rows.items, *places = system->places;
    pc_block *blocks = system->blocks;
    pc_floats a[VECTORS][PC_BLOCK];
    for (int v = 0; v < VECTORS; v++)
        for (int k = 0; k < PC_BLOCK; k++)
            a[v][k] = by_row(blocks[first].at[k], v);
    for (int i = first, end = system->rows.start[system->row_of[first] + 1]; i < end; i++) {
        pc_floats sums[VECTORS];
#pragma GCC unroll 48
        for (int v = 0; v < VECTORS; v++) {
            sums[v] = a[v][0] * by_column(blocks[i].at[0], v);
            for (int k = 1; k < PC_BLOCK; k++)
                sums[v] += a[v][k] * by_column(blocks[i].at[k], v);
        }
        float *to = (float *)&blocks[places[steps[i]]];
        for (int v = 0; v < VECTORS; v++, to += PC_LANES)
            pc_store(to, pc_load(to) - sums[v]);
    }
}

void PC_KERNEL(pc_block_solve_kernel)(struct pc_block_system *system, pc_block_vector *values)
{
    const int *start = system->rows.start, *steps = system->rows.items, *order = system->order;
    const struct pc_csr *columns = &system->columns;
    pc_block *blocks = system->blocks;
    for (int j = 0; j < system->size; j++) {
        for (int i = start[j]; i < start[j + 1]; i++)
            system->places[steps[i]] = i;
        for (int i = columns->start[j]; i < columns->start[j + 1] - 1; i++)
            subtract_products(system, columns->items[i]);
        float *rhs = values[order[j]].at;
        factorise_row(&blocks[start[j]], start[j + 1] - start[j], rhs);
        for (int i = start[j] + 1; i < start[j + 1]; i++)
            for (int r = 0; r < PC_BLOCK; r++)
                subtract_row(values[order[steps[i]]].at, blocks[i].at[r], rhs[r]);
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
