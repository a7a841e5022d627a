#include "base/lanes.h"
#include "solve/sliced_ell.h"

static PC_INLINE void multiply(const struct pc_ell_pattern *pattern, int first_row, int end_row,
                               const float *vector, const struct pc_ell_product *products,
                               int count)
{
    const int32_t *columns = pattern->columns;
    const struct pc_ell_matrix matrices[] = {*products[0].matrix, *products[count - 1].matrix};
    for (int row = first_row; row < end_row; row += PC_LANES) {
        const int *bounds = &pattern->first_entry[row / PC_MAX_LANES];
        pc_floats sums[2];
        for (int k = 0; k < count; k++)
            sums[k] = pc_load(&matrices[k].diagonal[row]) * pc_load(&vector[row]);
        for (int e = bounds[0] + row % PC_MAX_LANES; e < bounds[1]; e += PC_MAX_LANES) {
            pc_floats values = pc_gather_listed(vector, &columns[e]);
            for (int k = 0; k < count; k++)
                sums[k] += pc_load(&matrices[k].entries[e]) * values;
        }
        for (int k = 0; k < count; k++)
            pc_store(&products[k].result[row], sums[k]);
    }
}

void PC_KERNEL(pc_ell_kernel)(const struct pc_ell_pattern *pattern, int first_row, int end_row,
                              const float *vector, const struct pc_ell_product products[2])
{
    if (products[1].matrix)
        multiply(pattern, first_row, end_row, vector, products, 2);
    else
        multiply(pattern, first_row, end_row, vector, products, 1);
}
