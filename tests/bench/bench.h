/* Times a kernel plain and vectorised, on one thread and on all, and prints a row. */
#pragma once

#include <math.h>
#include <stdio.h>

#include "base/machine.h"

/* The best of as many runs as fit in a third of a second, and of at least three. */
static inline double bench_milliseconds(void (*run)(void *), void *context)
{
    double best = INFINITY, deadline = pc_seconds() + 0.33;
    for (int count = 0; count < 3 || pc_seconds() < deadline; count++) {
        double start = pc_seconds();
        run(context);
        best = fmin(best, pc_seconds() - start);
    }
    return 1000 * best;
}

static inline void bench_kernel(const char *name, void (*run)(void *), void *context)
{
    double ms[2][2];
    for (int vector = 0; vector < 2; vector++)
        for (int many = 0; many < 2; many++) {
            pc_use_simd(vector ? PC_SIMD_WIDEST : PC_SIMD_OFF);
            pc_use_threads(many ? 0 : 1);
            ms[vector][many] = bench_milliseconds(run, context);
        }
    printf("%-28s %9.3f %9.3f %9.3f %9.3f %7.2f %7.2f\n", name, ms[0][0], ms[0][1], ms[1][0],
           ms[1][1], ms[0][0] / ms[1][0], ms[1][0] / ms[1][1]);
}
