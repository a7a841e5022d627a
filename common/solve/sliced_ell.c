#include "solve/sliced_ell.h"

#include "base/memory.h"
#include "math/vector.h"

/* Rows are sorted only within runs, so that memory is still read nearly in order. */
enum { RUN = 1024, LENGTHS = 16 };

/* Fewer rows are done before a sleeping thread has woken. */
enum { ROWS_WORTH_THREADS = 60000 };

static int *order_by_length(const struct pc_csr *csr)
{
    int count = csr->count, *keys = PC_NEW(int, count);
    for (int i = 0; i < count; i++)
        keys[i] = i / RUN * LENGTHS + pc_min(pc_csr_row_size(csr, i), LENGTHS - 1);
    struct pc_csr sorted = {0};
    pc_csr_from_keys(&sorted, (count / RUN + 1) * LENGTHS, keys, count);
    PC_FREE(keys, sorted.start);
    return sorted.items;
}

void pc_ell_pattern_init(struct pc_ell_pattern *pattern, const struct pc_csr *csr)
{
    int count = csr->count, padded = pc_padded(count), *row_of = PC_NEW(int, count), end = 0;
    *pattern = (struct pc_ell_pattern){count, padded, order_by_length(csr),
                                       .first_entry = PC_NEW(int, padded / PC_MAX_LANES + 1)};
    for (int row = 0; row < count; row++)
        row_of[pattern->items[row]] = row;
    for (int first = 0; first < padded; first += PC_MAX_LANES) {
        int longest = 0;
        for (int row = first; row < pc_min(first + PC_MAX_LANES, count); row++)
            longest = pc_max(longest, pc_csr_row_size(csr, pattern->items[row]));
        PC_RESERVE(pattern->columns, end + longest * PC_MAX_LANES);
        PC_RESERVE(pattern->csr_index, end + longest * PC_MAX_LANES);
        for (int k = 0; k < longest; k++)
            for (int row = first; row < first + PC_MAX_LANES; row++, end++) {
                bool is_entry = row < count && k < pc_csr_row_size(csr, pattern->items[row]);
                pattern->csr_index[end] = is_entry ? csr->start[pattern->items[row]] + k : -1;
                pattern->columns[end] =
                    is_entry ? row_of[csr->items[pattern->csr_index[end]]] : row;
            }
        pattern->first_entry[first / PC_MAX_LANES + 1] = end;
    }
    free(row_of);
}

void pc_ell_pattern_free(struct pc_ell_pattern *pattern)
{
    PC_FREE(pattern->items, pattern->first_entry, pattern->columns, pattern->csr_index);
}

void pc_ell_matrix_set(struct pc_ell_matrix *matrix, const struct pc_ell_pattern *pattern,
                       const float *values, float factor)
{
    int count = pattern->first_entry[pattern->padded_count / PC_MAX_LANES];
    PC_ZERO(PC_RESERVE(matrix->diagonal, pattern->padded_count), pattern->padded_count);
    PC_RESERVE(matrix->entries, count);
    for (int e = 0; e < count; e++)
        matrix->entries[e] = pattern->csr_index[e] < 0 ? 0 : factor * values[pattern->csr_index[e]];
}

void pc_ell_multiply(const struct pc_ell_pattern *pattern, const float *vector,
                     struct pc_ell_product first, struct pc_ell_product second)
{
    const struct pc_ell_product products[] = {first, second};
    int count = pattern->padded_count;
#pragma omp parallel for if (count > ROWS_WORTH_THREADS)
    for (int row = 0; row < count; row += RUN)
        PC_DISPATCH(pc_ell_kernel)(pattern, row, pc_min(row + RUN, count), vector, products);
}
