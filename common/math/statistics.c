#include "math/statistics.h"

#include <gsl/gsl_statistics_float.h>

#include "math/gsl.h"
#include "math/vector.h"

float pc_quantile(float *values, int count, float share)
{
    if (count == 0)
        return 0;
    int rank = pc_clamp((int)(share * (float)count), 0, count - 1);
    return gsl_stats_float_select(values, 1, (size_t)count, (size_t)rank);
}
