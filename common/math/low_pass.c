/* With the bilinear transform, both passes together have the gain
 *
 *     G(f) = 1 / (1 + (sqrt(2) - 1) (tan(pi f) / tan(pi cutoff))^4)
 *
 * and no phase; the factor puts the half-power point of the pair, and not of one pass, at the
 * cut-off. That is a convolution with the cosine transform of G, which dies away exponentially. So
 * a window stands in for the backward pass, which would need the whole signal.
 *
 * Past each end the signal is reflected through its last point, which keeps its value and slope. */
#include "math/low_pass.h"

#include <math.h>

#include "base/memory.h"

static const double PERIODS = 2.5; /* of the cut-off, after which the kernel is a millionth */

void pc_low_pass_init(struct pc_low_pass *filter, int size, double cutoff)
{
    /* Near the Nyquist frequency it rings for as long as it does near 0. */
    double nearest = fmin(cutoff, fmax(0.5 - cutoff, 0.01));
    int radius = cutoff > 0 && cutoff < 0.5 ? (int)ceil(PERIODS / nearest) : 0;
    *filter = (struct pc_low_pass){.size = size,
                                   .radius = radius,
                                   .kernel = PC_NEW(double, radius + 1),
                                   .ring = PC_NEW(double, (2 * radius + 1) * size)};
    double sum = 0;
    for (int n = 0, count = 2 * radius + 1; n < count; n++) {
        double angle = M_PI * (n + 0.5) / count;
        double gain =
            radius ? 1 / (1 + (M_SQRT2 - 1) * pow(tan(angle / 2) / tan(M_PI * cutoff), 4)) : 1;
        for (int k = 0; k <= radius; k++) {
            double term = gain * cos(k * angle);
            filter->kernel[k] += term;
            sum += k ? 2 * term : term;
        }
    }
    for (int k = 0; k <= radius; k++)
        filter->kernel[k] /= sum;
}

void pc_low_pass_free(struct pc_low_pass *filter)
{
    PC_FREE(filter->kernel, filter->ring);
    *filter = (struct pc_low_pass){0};
}

static size_t place_of(const struct pc_low_pass *filter, int index)
{
    return (size_t)(index % (2 * filter->radius + 1)) * (size_t)filter->size;
}

const double *pc_low_pass_input(const struct pc_low_pass *filter, int index)
{
    return filter->ring + place_of(filter, index);
}

void pc_low_pass_add(struct pc_low_pass *filter, const double *sample)
{
    PC_COPY(filter->ring + place_of(filter, filter->added), sample, filter->size);
    filter->added++;
}

static void accumulate(const struct pc_low_pass *filter, int index, double weight, double *sum)
{
    const double *input = pc_low_pass_input(filter, index);
    for (int i = 0; i < filter->size; i++)
        sum[i] += weight * input[i];
}

bool pc_low_pass_take(struct pc_low_pass *filter, bool ended, double *sample)
{
    int last = filter->added - 1;
    if (filter->taken + (ended ? 0 : filter->radius) > last)
        return false;
    PC_ZERO(sample, filter->size);
    for (int k = -filter->radius; k <= filter->radius; k++) {
        int index = last ? filter->taken + k : 0;
        double weight = filter->kernel[abs(k)];
        while (index < 0 || index > last) {
            int end = index < 0 ? 0 : last;
            accumulate(filter, end, 2 * weight, sample);
            index = 2 * end - index;
            weight = -weight;
        }
        accumulate(filter, index, weight, sample);
    }
    filter->taken++;
    return true;
}
