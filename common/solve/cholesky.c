#include "solve/cholesky.h"

#include <gsl/gsl_linalg.h>

#include "math/gsl.h"

bool pc_cholesky_factorise(double *matrix, int size)
{
    if (!size)
        return true;
    gsl_matrix_view view = gsl_matrix_view_array(matrix, (size_t)size, (size_t)size);
    return gsl_linalg_cholesky_decomp1(&view.matrix) == GSL_SUCCESS;
}

void pc_cholesky_solve(const double *factor, int size, double *vector)
{
    if (!size)
        return;
    gsl_matrix_const_view view = gsl_matrix_const_view_array(factor, (size_t)size, (size_t)size);
    gsl_vector_view unknowns = gsl_vector_view_array(vector, (size_t)size);
    gsl_linalg_cholesky_svx(&view.matrix, &unknowns.vector);
}
