/* Every file that calls GSL includes this. GSL's own error handler aborts the program, as on a
 * matrix with NaN in it; ours lets the call return its status. The handler is one for all threads,
 * so it is set before there are any. */
#pragma once

#include <gsl/gsl_errno.h>

#include "base/memory.h"

static void pc_on_gsl_error(const char *reason, const char *file, int line, int status)
{
    (void)reason, (void)file, (void)line;
    if (status == GSL_ENOMEM)
        pc_out_of_memory();
}

__attribute__((constructor)) static void pc_keep_gsl_from_aborting(void)
{
    gsl_set_error_handler(pc_on_gsl_error);
}
