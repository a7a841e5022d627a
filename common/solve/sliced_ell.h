/* Sparse matrices in sliced ELLPACK form, for SIMD products. Rows are sorted by their length and
 * cut into slices of PC_MAX_LANES; a slice holds its rows' first entries, then their second, and so
 * on, with zeros where a row has run out. Vectors are in the order of the rows, and padded
 * likewise. */
#pragma once

#include <stdint.h>

#include "base/machine.h"
#include "math/csr.h"

/* Where the entries off the diagonal lie. */
struct pc_ell_pattern {
    int count, padded_count;
    int *items;       /* for each row, its number in the CSR index */
    int *first_entry; /* for each slice, and one more */
    int32_t *columns; /* for each entry, as a row's number */
    int *csr_index;   /* for each entry, its place among the CSR items; -1 for padding */
};

/* `csr` lists the columns of each row. */
void pc_ell_pattern_init(struct pc_ell_pattern *pattern, const struct pc_csr *csr);
void pc_ell_pattern_free(struct pc_ell_pattern *pattern);

/* Starts zeroed; free both arrays. */
struct pc_ell_matrix {
    float *diagonal, *entries;
};

/* Sets the entries to `factor` times values that are parallel to the CSR items, and makes room
 * for the diagonal. */
void pc_ell_matrix_set(struct pc_ell_matrix *matrix, const struct pc_ell_pattern *pattern,
                       const float *values, float factor);

/* A product, or two that share the cost of gathering the vector. */
struct pc_ell_product {
    const struct pc_ell_matrix *matrix; /* NULL for no second one */
    float *result;
};

void pc_ell_multiply(const struct pc_ell_pattern *pattern, const float *vector,
                     struct pc_ell_product first, struct pc_ell_product second);

PC_DECLARE_KERNEL(pc_ell_kernel, const struct pc_ell_pattern *pattern, int first_row, int end_row,
                  const float *vector, const struct pc_ell_product products[2]);
