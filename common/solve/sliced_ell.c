#include "solve/sliced_ell.h"

#include "base/memory.h"
#include "math/vector.h"

/* Rows are sorted only within runs, so that memory is still read nearly in order. */
enum { RUN = 1024, LENGTHS = 16 };

/* Fewer rows are done before a sleeping thread has woken. */
enum { ROWS_WORTH_THREADS = 60000 };

static int *order_by_length(const struct pc_csr *groups)
{
    int count = groups->count, *keys = PC_NEW(int, count);
    for (int i = 0; i < count; i++)
        keys[i] = i / RUN * LENGTHS + pc_min(pc_csr_row_size(groups, i), LENGTHS - 1);
    struct pc_csr sorted = {0};
    pc_csr_from_keys(&sorted, (count / RUN + 1) * LENGTHS, keys, count);
    PC_FREE(keys, sorted.start);
    return sorted.items;
}

void pc_ell_pattern_init(struct pc_ell_pattern *slices, const struct pc_csr *groups)
{
    int count = groups->count, padded = pc_padded(count), *row_of = PC_NEW(int, count), end = 0;
    *slices = (struct pc_ell_pattern){count, padded, order_by_length(groups),
                                      .first_entry = PC_NEW(int, padded / PC_MAX_LANES + 1)};
    for (int row = 0; row < count; row++)
        row_of[slices->items[row]] = row;
    for (int first = 0; first < padded; first += PC_MAX_LANES) {
        int longest = 0;
        for (int row = first; row < pc_min(first + PC_MAX_LANES, count); row++)
            longest = pc_max(longest, pc_csr_row_size(groups, slices->items[row]));
        PC_RESERVE(slices->columns, end + longest * PC_MAX_LANES);
        PC_RESERVE(slices->places, end + longest * PC_MAX_LANES);
        for (int k = 0; k < longest; k++)
            for (int row = first; row < first + PC_MAX_LANES; row++, end++) {
                bool is_entry = row < count && k < pc_csr_row_size(groups, slices->items[row]);
                slices->places[end] = is_entry ? groups->start[slices->items[row]] + k : -1;
                slices->columns[end] = is_entry ? row_of[groups->items[slices->places[end]]] : row;
            }
        slices->first_entry[first / PC_MAX_LANES + 1] = end;
    }
    free(row_of);
}

void pc_ell_pattern_free(struct pc_ell_pattern *slices)
{
    PC_FREE(slices->items, slices->first_entry, slices->columns, slices->places);
}

void pc_ell_matrix_set(struct pc_ell_matrix *matrix, const struct pc_ell_pattern *slices,
                       const float *values, float factor)
{
    int count = slices->first_entry[slices->padded_count / PC_MAX_LANES];
    PC_ZERO(PC_RESERVE(matrix->diagonal, slices->padded_count), slices->padded_count);
    PC_RESERVE(matrix->entries, count);
    for (int e = 0; e < count; e++)
        matrix->entries[e] = slices->places[e] < 0 ? 0 : factor * values[slices->places[e]];
}

void pc_ell_multiply(const struct pc_ell_pattern *slices, const float *vector,
                     struct pc_ell_product first, struct pc_ell_product second)
{
    const struct pc_ell_product products[] = {first, second};
    int count = slices->padded_count;
#pragma omp parallel for if (count > ROWS_WORTH_THREADS)
    for (int row = 0; row < count; row += RUN)
        PC_DISPATCH(pc_ell_kernel)(slices, row, pc_min(row + RUN, count), vector, products);
}
