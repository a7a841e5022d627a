/* Sparse matrices laid out for lanes. Rows are sorted by their length and cut into slices of
 * PC_MAX_LANES; a slice holds its rows' first entries, then their second, and so on, with zeros
 * where a row has run out. Vectors are in the order of the rows, and padded likewise. */
#pragma once

#include <stdint.h>

#include "base/machine.h"
#include "math/groups.h"

/* Where the entries off the diagonal lie. */
struct pc_slices {
    int count, padded_count;
    int *items;       /* for each row, which of the groups it is */
    int *first_entry; /* for each slice, and one more */
    int32_t *columns; /* for each entry, as a row's number */
    int *places;      /* for each entry, its place among the groups' items; -1 for padding */
};

/* Each group lists the columns of one row. */
void pc_slices_init(struct pc_slices *slices, const struct pc_groups *groups);
void pc_slices_free(struct pc_slices *slices);

/* Starts zeroed; free both arrays. */
struct pc_sliced_matrix {
    float *diagonal, *entries;
};

/* Sets the entries to `factor` times values that are parallel to the groups' items, and makes room
 * for the diagonal. */
void pc_sliced_matrix_set(struct pc_sliced_matrix *matrix, const struct pc_slices *slices,
                          const float *values, float factor);

/* A product, or two that share the cost of gathering the vector. */
struct pc_sliced_product {
    const struct pc_sliced_matrix *matrix; /* NULL for no second one */
    float *result;
};

void pc_slices_multiply(const struct pc_slices *slices, const float *vector,
                        struct pc_sliced_product first, struct pc_sliced_product second);

PC_DECLARE_KERNEL(pc_slices_kernel, const struct pc_slices *slices, int first_row, int end_row,
                  const float *vector, const struct pc_sliced_product products[2]);
