/* Small, dense, symmetric positive definite systems. A matrix is `size` rows, one after another. */
#pragma once

#include <stdbool.h>

/* Reads the lower triangle, and replaces the matrix by its factor. False if it is not definite. */
bool pc_cholesky_factorise(double *matrix, int size);

/* Replaces the right-hand side by the solution. */
void pc_cholesky_solve(const double *factor, int size, double *vector);
