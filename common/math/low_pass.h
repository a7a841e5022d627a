/* A zero-lag Butterworth low-pass filter for a stream of vectors: one of the second order, run
 * forwards and backwards. Its gain is 1/sqrt(2) at the cut-off. */
#pragma once

#include <stdbool.h>

struct pc_low_pass {
    int size;       /* numbers in a sample */
    int radius;     /* samples come out so many after they go in */
    double *kernel; /* from the middle outwards */
    double *ring;
    int added, taken;
};

/* The cut-off is in cycles a sample. At 0, or from a half on, samples pass as they are. */
void pc_low_pass_init(struct pc_low_pass *filter, int size, double cutoff);
void pc_low_pass_free(struct pc_low_pass *filter);

void pc_low_pass_add(struct pc_low_pass *filter, const double *sample);

/* False if no sample is ready. Take all before adding more. */
bool pc_low_pass_take(struct pc_low_pass *filter, bool ended, double *sample);

/* One of the last 2 radius + 1 samples, as it was added. */
const double *pc_low_pass_input(const struct pc_low_pass *filter, int index);
