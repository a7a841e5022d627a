/* Sparse symmetric positive definite systems, by CHOLMOD's Cholesky factorisation. */
#pragma once

#include "base/error.h"
#include "math/csr.h"
#include "solve/supernodal.h"

struct pc_sparse;

/* An empty matrix of size x size, to be freed with pc_sparse_free. */
struct pc_sparse *pc_sparse_new(int size);
void pc_sparse_free(struct pc_sparse *matrix);

/* Adds to the entries (row, column) and (column, row); to one entry if they are the same. */
void pc_sparse_add(struct pc_sparse *matrix, int row, int column, double value);

/* Factorises what was added, and empties the matrix for the next time. The pattern is analysed only
 * the first time, so later matrices must keep within it. */
bool pc_sparse_factorise(struct pc_sparse *matrix, struct pc_error *err);

/* Replaces each of `width` right-hand sides by its solution. They are interleaved, so an array of
 * pc_vec3 has a width of 3. */
void pc_sparse_solve(struct pc_sparse *matrix, float *values, int width);

/* Copies the factor, for a rougher and much quicker solve. */
void pc_sparse_supernodal(const struct pc_sparse *matrix, struct pc_supernodal *supernodal);

/* The symbolic factor: unknown order[j] is eliminated j-th, and row j of `columns` lists in rising
 * order the steps, from j on, that it is then coupled to. */
void pc_sparse_structure(const struct pc_sparse *matrix, int *order, struct pc_csr *columns);
