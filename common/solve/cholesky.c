#include "solve/cholesky.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>

/* GSL would abort on a matrix that is not definite. Its handler is one for all threads, so it is
 * turned off before there are any. */
__attribute__((constructor)) static void keep_gsl_from_aborting(void)
{
    gsl_set_error_handler_off();
}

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
